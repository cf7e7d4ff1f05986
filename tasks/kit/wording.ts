const list = new Intl.ListFormat("en-GB");

/** `["the door is open", "the roof is higher"]` becomes "The door is open and the roof is higher." */
export function sentence(clauses: readonly string[]): string {
  const text = list.format(clauses);
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}
