const THINKING = "think|thinking|thought|reasoning";

/** The reply without the model's thinking, and with LF line ends. */
export function answerOf(reply: string): string {
  const text = reply.replace(/\r\n?/g, "\n");
  // Some chat templates put the opening tag in the prompt, so only the closing one is sure to be there.
  const afterThinking =
    text.split(new RegExp(`</(?:${THINKING})>`, "i")).findLast((part) => part.trim()) ?? "";
  const isUnfinished = new RegExp(`^\\s*<(?:${THINKING})>`, "i").test(afterThinking);
  return isUnfinished ? "" : afterThinking;
}

export interface Block {
  kind: "prose" | "code";
  /** One line of prose, or all that stands between two fences. */
  text: string;
  /** As written, fences included. */
  source: string;
}

/** More lenient than Markdown: a fence may follow prose or code on its line, and may never close. */
export function blocksOf(text: string): Block[] {
  const blocks: Block[] = [];
  const lines = text.split("\n");
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? "";
    const [opening, fence] = /(?<![`~])(`{3,}|~{3,})[ \t]*[\w+-]*[ \t]*$/.exec(line) ?? [];
    const lead = opening ? line.slice(0, -opening.length) : line;
    if (!fence || lead.includes(fence)) {
      blocks.push({ kind: "prose", text: line, source: line });
      continue;
    }
    if (lead.trim()) blocks.push({ kind: "prose", text: lead, source: lead });
    const first = at++;
    while (at < lines.length && !lines[at]?.trimEnd().endsWith(fence)) at++;
    const last = lines[at]?.trimEnd().slice(0, -fence.length) ?? "";
    const code = [...lines.slice(first + 1, at), ...(last.trim() ? [last] : [])];
    const source = [lead.trim() ? opening : line, ...lines.slice(first + 1, at + 1)];
    blocks.push({ kind: "code", text: code.join("\n"), source: source.join("\n") });
  }
  return blocks;
}

export function indentOf(line: string): string {
  return line.slice(0, line.length - line.trimStart().length);
}
