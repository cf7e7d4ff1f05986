const said = new Set<string>();

/** Tells the user, once, of a fault that does not stop the work. */
export function warn(message: string): void {
  if (!said.has(message)) console.error(`gymbal: ${message.replace(/\p{Cc}/gu, " ")}`);
  said.add(message);
}
