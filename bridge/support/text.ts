import { readFile } from "node:fs/promises";
import iconv from "iconv-lite";
import { InputError, messageOf } from "./errors.ts";

/** A user's text file as a string with LF line ends. */
export async function readTextFile(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error) => {
    throw new InputError(
      `Cannot read ${path}: ${error.code === "ENOENT" ? "there is no such file" : messageOf(error)}.`,
    );
  });
  return decodeText(bytes);
}

export function decodeText(bytes: Buffer): string {
  const isUtf16 = bytes.length > 1 && [0xfffe, 0xfeff].includes(bytes.readUInt16BE(0));
  return iconv.decode(bytes, isUtf16 ? "utf16" : "utf8").replace(/\r\n?/g, "\n");
}
