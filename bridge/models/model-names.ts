/** What services add to a model's name: a folder or publisher, a tag, a date or revision, a file's format. */
const ADDITIONS = [
  /^.*[/\\]/,
  /\.gguf$/,
  /[-_.:](i?q\d\w*|b?f16|f32)$/,
  /:(latest|free|nitro|floor|online|exacto|thinking)$/,
  /[-@](\d{4}-?\d\d-?\d\d|\d\d-\d\d(\d\d)?|\d{3,4}|latest|0)$/,
  /-gguf$/,
];

function bare(name: string): string {
  const plain = ADDITIONS.reduce((rest, addition) => rest.replace(addition, ""), name.toLowerCase());
  // OpenRouter writes both claude-sonnet-4.5 and claude-4.5-sonnet, so the numbers go last.
  const pieces = plain.split(/[-_.:]/);
  const isNumber = (piece: string) => /^\d+$/.test(piece);
  return [...pieces.filter((piece) => !isNumber(piece)), ...pieces.filter(isNumber)].join();
}

/** Whether the id in a reply names the model that was asked for. */
export function isSameModel(asked: string, answered: string): boolean {
  return bare(asked) === bare(answered);
}
