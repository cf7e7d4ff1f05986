import { createReadStream, readFileSync, statSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import iconv from "iconv-lite";
import { LIMITS, mostBytes, overLimit, type TextLimit } from "../protocol/limits.ts";
import { InputError, messageOf } from "./errors.ts";

/** Longest first: the UTF-32 mark begins with the UTF-16 one. */
const BYTE_ORDER_MARKS = Object.entries({
  "UTF-32LE": "fffe0000",
  "UTF-32BE": "0000feff",
  "UTF-8": "efbbbf",
  "UTF-16LE": "fffe",
  "UTF-16BE": "feff",
});

/** Python's rule (PEP 263): a comment on the first or second line. */
const CODING_LINE = /^(?:[ \t\f]*(?:#.*)?(?:\r\n?|\n))??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/;

const SAVE_AS_UTF8 = `Save it as UTF-8: choose that encoding under "Save As", or "CSV UTF-8" in a spreadsheet.`;

const MOST_FILE_MB = 500;

const READ_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

/** A user's text file as a string with LF line ends. A file over the limit is refused, without reading all of it. */
export async function readTextFile(path: string, limit: TextLimit = LIMITS.file): Promise<string> {
  let bytes: Buffer | null;
  try {
    // A pipe has no size, so the read is bounded too.
    const end = mostBytes(limit);
    bytes = (await stat(path)).size > end ? null : await buffer(createReadStream(path, { end }));
  } catch (error) {
    throw unreadable(path, error as Error);
  }
  return decodeWithin(limit, bytes, path);
}

export function readTextFileSync(path: string, limit: TextLimit = LIMITS.file): string {
  let bytes: Buffer | null;
  try {
    bytes = statSync(path).size > mostBytes(limit) ? null : readFileSync(path);
  } catch (error) {
    throw unreadable(path, error as Error);
  }
  return decodeWithin(limit, bytes, path);
}

export function readScript(path: string): Promise<string> {
  return readTextFile(path, LIMITS.script);
}

/** Returns the text, trimmed if `limit.trimmed` is set, or throws an error that names the limit. */
export function withinLimit(limit: TextLimit, text: string, name: string): string {
  const counted = limit.trimmed ? text.trim() : text;
  if (counted.length > limit.characters) throw tooLong(limit, name);
  return counted;
}

function decodeWithin(limit: TextLimit, bytes: Buffer | null, name: string): string {
  if (bytes === null || bytes.length > mostBytes(limit)) throw tooLong(limit, name);
  return withinLimit(limit, decodeText(bytes, name), name);
}

function tooLong(limit: TextLimit, name: string): InputError {
  return new InputError(`${name} ${overLimit(limit)}. Shorten it.`);
}

/** A user's picture, or another file that is held in memory whole. */
export async function readUserFile(path: string): Promise<Buffer> {
  const refuse = (error: Error): never => {
    throw unreadable(path, error);
  };
  if ((await stat(path).catch(refuse)).size > MOST_FILE_MB * 1e6) {
    throw new InputError(`${path} is too large: the limit is ${MOST_FILE_MB} MB. Save a smaller one.`);
  }
  return readFile(path).catch(refuse);
}

export function unreadable(path: string, error: NodeJS.ErrnoException): InputError {
  return new InputError(`Cannot read ${path}: ${READ_FAULTS[error.code ?? ""] ?? messageOf(error)}.`);
}

/** A clone made without Git LFS has a few lines of text in place of each large file. */
export function refuseLfsPointer(head: Buffer, name: string): void {
  if (!head.toString("latin1", 0, 64).startsWith("version https://git-lfs.github.com/spec/")) return;
  throw new InputError(
    `${name} is a Git LFS pointer, not the file itself. Run \`git lfs pull\` in its repository.`,
  );
}

/** Decodes in the encoding that the bytes declare, else as UTF-8, and gives LF line ends. `name` is for messages. */
export function decodeText(bytes: Buffer, name = "The text"): string {
  refuseLfsPointer(bytes, name);
  const marked = markedEncoding(bytes);
  const declared = marked ? undefined : codingLine(bytes, name);
  const encoding = marked ?? declared ?? "UTF-8";
  const decoded = iconv.decode(bytes, encoding, { stripBOM: false });
  const text = decoded.replace(/^\uFEFF+/, "").replace(/\r{1,3}\n|\r/g, "\n");
  if (text.includes("\0")) throw new InputError(`${name} is not a text file in ${encoding}. ${SAVE_AS_UTF8}`);
  // The decoder puts U+FFFD for invalid bytes. Where the file itself holds that character, it encodes back the same.
  const fault = text.indexOf("\uFFFD");
  if (fault >= 0 && !iconv.encode(decoded, encoding).equals(bytes)) {
    const remedy = declared ? "Delete its coding line, and save it as UTF-8." : SAVE_AS_UTF8;
    throw new InputError(`${name} is not valid ${encoding} (line ${lineAt(text, fault)}). ${remedy}`);
  }
  return declared && /\P{ASCII}/u.test(text) ? declareUtf8(text) : text;
}

/** Gymbal writes scripts as UTF-8. With its old coding line, a saved copy would be read back garbled. */
function declareUtf8(script: string): string {
  return script.replace(CODING_LINE, (line, encoding: string) => `${line.slice(0, -encoding.length)}utf-8`);
}

/** Lines count from 1. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  return BYTE_ORDER_MARKS.find(([, mark]) => start.startsWith(mark))?.[0];
}

function codingLine(bytes: Buffer, name: string): string | undefined {
  const declared = CODING_LINE.exec(bytes.toString("latin1", 0, 1024))?.[1];
  // The line was legible as ASCII, so the file is not UTF-16 or UTF-32, whatever it says. UTF-8 includes ASCII.
  if (!declared || /^(utf|(us-)?ascii)/i.test(declared)) return undefined;
  // Two spellings that Python knows and iconv does not.
  const encoding = declared.replace(/-(unix|dos|mac)$/, "").replace(/^mac[-_]?roman$/i, "macintosh");
  if (iconv.encodingExists(encoding)) return encoding;
  throw new InputError(
    `The coding line of ${name} names "${declared}", which is not a known encoding. Delete the line, and save the file as UTF-8.`,
  );
}
