import { resolve } from "node:path";

/** The runs named on a command line, as when one is opened from a file manager. */
export function runFilesIn(argv: string[], folder: string): string[] {
  return argv
    .filter((word) => !word.startsWith("-") && /\.gymbal$/i.test(word))
    .map((word) => resolve(folder, word));
}
