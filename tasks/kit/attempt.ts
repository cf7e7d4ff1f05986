/** Draws until a draw is accepted, which `draw` shows by returning something. */
export function attempt<Result>(what: string, draw: () => Result | undefined): Result {
  for (let tries = 0; tries < 5000; tries++) {
    const result = draw();
    if (result !== undefined) return result;
  }
  throw new Error(`No ${what} meets this scene's limits. Widen its ranges.`);
}
