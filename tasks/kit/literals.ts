/** A number as a person would type it in Python: rounded, and always with a decimal point. */
export function pyFloat(value: number, digits = 2): string {
  const rounded = Number(value.toFixed(digits));
  return Number.isInteger(rounded) ? rounded.toFixed(1) : String(rounded);
}

/** Two or more numbers, as in `(0.5, 1.0, -2.25)`. */
export function pyTuple(values: readonly number[], digits = 2): string {
  return `(${values.map((value) => pyFloat(value, digits)).join(", ")})`;
}
