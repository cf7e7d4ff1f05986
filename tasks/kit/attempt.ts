const TRIES = 200;

/** The first draw that is accepted, or nothing when many in a row are not. */
export function firstOf<Value>(draw: () => Value, accept: (value: Value) => boolean): Value | undefined {
  for (let tries = 0; tries < TRIES; tries++) {
    const value = draw();
    if (accept(value)) return value;
  }
  return undefined;
}

/** Draws until `draw` returns something. */
export function attempt<Value>(what: string, draw: () => Value | undefined): Value {
  const value = firstOf(draw, (drawn) => drawn !== undefined);
  if (value === undefined) throw new Error(`No ${what} meets the scene's limits. Widen its ranges.`);
  return value;
}
