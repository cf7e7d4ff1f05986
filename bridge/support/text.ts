import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import iconv from "iconv-lite";
import { InputError, messageOf } from "./errors.ts";
import { warn } from "./warn.ts";

/** Longest first: the UTF-32 mark begins with the UTF-16 one. */
const BYTE_ORDER_MARKS = Object.entries({
  utf32le: "fffe0000",
  utf32be: "0000feff",
  utf8: "efbbbf",
  utf16le: "fffe",
  utf16be: "feff",
});

/** Python's rule (PEP 263): a comment on the first or second line. */
const CODING_LINE = /^(?:[ \t\f]*(?:#.*)?(?:\r\n?|\n))??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/;

const READ_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

/** A user's text file as a string with LF line ends. */
export async function readTextFile(path: string): Promise<string> {
  return decodeText(await readUserFile(path), path);
}

export async function readUserFile(path: string): Promise<Buffer> {
  return readFile(path).catch((error) => {
    throw unreadable(path, error);
  });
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

/** Text as editors save it, in any Unicode form or a code page, with LF line ends. `name` is for messages. */
export function decodeText(bytes: Buffer, name = "The text"): string {
  refuseLfsPointer(bytes, name);
  const encoding = findEncoding(bytes, name);
  const decoded = encoding ? iconv.decode(bytes, encoding) : decodeUndeclared(bytes, name);
  // DOS tools end a file with Ctrl-Z, and some writers pad it or mark it twice.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what is looked for
  const text = decoded.replace(/^\uFEFF+|[\0\x1a]+$/g, "").replace(/\r*\n|\r/g, "\n");
  if (text.includes("\0")) throw new InputError(`${name} is not a text file. Save it as plain text.`);
  return text;
}

function findEncoding(bytes: Buffer, name: string): string | null {
  const start = bytes.toString("hex", 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => start.startsWith(mark))?.[0];
  const encoding = marked ?? unmarkedUtf16(bytes) ?? declaredEncoding(bytes, name);
  if (encoding) return encoding;
  if (isUtf8(bytes) || bytes.includes(0)) return "utf8";
  const chosen = process.env.GYMBAL_ENCODING;
  return chosen ? knownEncoding(chosen, "GYMBAL_ENCODING") : null;
}

/** What is valid UTF-8 stays so, since one pasted character often spoils a file that is otherwise sound. */
function decodeUndeclared(bytes: Buffer, name: string): string {
  const lines = bytes.toString("latin1").split(/\r\n?|\n/);
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
  warn(
    `${name} is not UTF-8 (line ${line}), and is read as Windows-1252. ` +
      "If that is wrong, save it as UTF-8, or set GYMBAL_ENCODING to its code page.",
  );
  return bytes.toString("latin1").replace(/[\xc2-\xf4][\x80-\xbf]+|[\x80-\xff]/g, (run) => {
    const piece = Buffer.from(run, "latin1");
    return isUtf8(piece) ? piece.toString() : iconv.decode(piece, "windows-1252");
  });
}

/** In UTF-16, every other byte of Latin text is zero. */
function unmarkedUtf16(bytes: Buffer): string | null {
  const head = bytes.subarray(0, 512);
  const [even = 0, odd = 0] = [0, 1].map(
    (parity) => head.filter((byte, index) => byte === 0 && index % 2 === parity).length,
  );
  if (bytes.length % 2 !== 0 || Math.abs(even - odd) <= head.length / 4) return null;
  return odd > even ? "utf16le" : "utf16be";
}

function declaredEncoding(bytes: Buffer, name: string): string | null {
  const declared = CODING_LINE.exec(bytes.toString("latin1", 0, 1024))?.[1];
  // Editors keep such a line when they save in something else, so the bytes decide.
  if (!declared || /^(utf|(us-)?ascii)/i.test(declared)) return null;
  return knownEncoding(declared.replace(/-(unix|dos|mac)$/, ""), `The coding line of ${name}`);
}

function knownEncoding(encoding: string, source: string): string {
  const spelled = encoding.replace(/^mac[-_]?roman$/i, "macintosh");
  if (iconv.encodingExists(spelled)) return spelled;
  throw new InputError(
    `${source} names "${encoding}", which is not a known encoding. Save the file as UTF-8.`,
  );
}
