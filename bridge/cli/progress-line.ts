import { SingleBar } from "cli-progress";
import type { Progress } from "../protocol/events.ts";
import { plain } from "./output.ts";

/** Progress on standard error: a bar in a terminal, and a line for each change in a log. */
export class ProgressLine {
  #bar: SingleBar | null = null;
  #lastLine = "";

  show({ message, fraction }: Progress): void {
    const text = plain(message).replaceAll("\n", " ");
    if (!process.stderr.isTTY) {
      const line =
        fraction === undefined ? text : `[${String(Math.floor(fraction * 10) * 10).padStart(3)}%] ${text}`;
      if (line !== this.#lastLine) console.error(line);
      this.#lastLine = line;
      return;
    }
    if (!this.#bar) {
      this.#bar = new SingleBar({
        format: draw,
        clearOnComplete: true,
        linewrap: null,
        stream: process.stderr,
      });
      this.#bar.start(1, 0, { text, known: false });
    }
    this.#bar.update(fraction ?? 0, { text, known: fraction !== undefined });
  }

  clear(): void {
    this.#bar?.stop();
    this.#bar = null;
  }
}

function draw(
  _: unknown,
  { progress }: { progress: number },
  { text, known }: { text: string; known: boolean },
): string {
  const width = 24;
  const filled = Math.round(progress * width);
  const bar = `${"█".repeat(filled)}${"░".repeat(width - filled)} ${String(Math.floor(progress * 100)).padStart(3)}%`;
  return (known ? `${bar}  ${text}` : `${text}…`).slice(0, (process.stderr.columns || 80) - 1);
}
