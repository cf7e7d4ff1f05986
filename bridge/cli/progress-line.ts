import { SingleBar } from "cli-progress";
import type { Progress } from "../protocol/events.ts";
import { plain } from "./output.ts";

const LOG_INTERVAL_MS = 10_000;

/** Progress on standard error: a bar in a terminal, and a line for each change in a log. */
export class ProgressLine {
  #bar: SingleBar | null = null;
  #lastLine = "";
  #lastFrequent = -Infinity;

  show(progress: Progress): void {
    const { message, fraction } = progress;
    const text = oneLine(message);
    if (!process.stderr.isTTY) {
      const line = logLine(progress);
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

  /** For what changes many times a second: a log gets one line of it in ten seconds. */
  showFrequent(progress: Progress): void {
    if (process.stderr.isTTY) this.show(progress);
    else if (Date.now() - this.#lastFrequent >= LOG_INTERVAL_MS) {
      this.#lastFrequent = Date.now();
      console.error(logLine(progress));
    }
  }

  /** A line that stays, above the bar. */
  note(message: string): void {
    this.clear();
    console.error(oneLine(message));
  }

  clear(): void {
    this.#bar?.stop();
    this.#bar = null;
  }
}

function oneLine(message: string): string {
  return plain(message).replaceAll("\n", " ");
}

function logLine({ message, fraction }: Progress): string {
  const text = oneLine(message);
  return fraction === undefined ? text : `[${String(Math.floor(fraction * 10) * 10).padStart(3)}%] ${text}`;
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
