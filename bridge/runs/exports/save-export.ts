import { createWriteStream, existsSync, statSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname, extname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError } from "../../support/errors.ts";
import { move, remove, writeAtomically } from "../../support/files.ts";

export interface SaveFlags {
  /** A file, or a folder to put it in. By default the current folder. */
  out?: string;
  force?: boolean;
}

export interface Export {
  name: string;
  bytes: Uint8Array | AsyncIterable<Uint8Array>;
  /** Other files that it needs, by their paths from its folder. */
  files?: Record<string, Uint8Array>;
}

/** The file that `out` names. Undefined where it names a folder. */
export function fileNamedBy({ out = "." }: SaveFlags): string | undefined {
  const isFolder = /[\\/]$/.test(out) || (existsSync(out) && statSync(out).isDirectory());
  return isFolder ? undefined : out;
}

export function refuseToReplace(path: string | undefined, { force }: SaveFlags): void {
  if (path && !force && existsSync(path))
    throw new InputError(`${resolve(path)} exists. Add --force to replace it.`);
}

/** The format that the flags name, if any. Refuses a file name that would promise another format. */
export function formatNamedBy<Format extends string>(
  flags: SaveFlags & { format?: Format },
  formats: readonly Format[],
): Format | undefined {
  const extension = extname(fileNamedBy(flags) ?? "")
    .slice(1)
    .toLowerCase();
  const named = formats.find((format) => format === extension);
  if (named && flags.format && named !== flags.format)
    throw new InputError(
      `--format is ${flags.format}, but the file's name ends in .${named}. Make them agree.`,
    );
  if (extension && !named && !flags.format) {
    const known = new Intl.ListFormat("en", { type: "disjunction" }).format(formats.map((one) => `.${one}`));
    throw new InputError(`There is no format .${extension}. End the name in ${known}, or give --format.`);
  }
  return flags.format ?? named;
}

/** Writes the whole file or none of it, and returns its path. */
export async function saveExport({ name, bytes, files = {} }: Export, flags: SaveFlags): Promise<string> {
  const path = resolve(fileNamedBy(flags) ?? join(flags.out ?? ".", name));
  const others = new Map(Object.entries(files).map(([place, data]) => [join(dirname(path), place), data]));
  for (const each of [path, ...others.keys()]) refuseToReplace(each, flags);
  for (const [place, data] of others) await writeAtomically(place, data);
  await mkdir(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  try {
    await pipeline(bytes instanceof Uint8Array ? [bytes] : bytes, createWriteStream(partial));
    await move(partial, path);
  } finally {
    await remove(partial);
  }
  return path;
}
