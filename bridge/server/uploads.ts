import { createWriteStream } from "node:fs";
import { copyFile, mkdir, mkdtemp, readdir, stat, utimes } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { ReadableStream } from "node:stream/web";
import { matchesPattern } from "../blender/file-sets.ts";
import { InputError } from "../support/errors.ts";
import { remove } from "../support/files.ts";
import { filesBelow } from "../tasks/find-scenes.ts";

const DAY_MS = 24 * 3600 * 1000;
/** An upload's files lie this far down in its private folder, so that a scene's `//../../textures` stays inside. */
const FILES = join("_", "files");
const UNSAFE = process.platform === "win32" ? /[\p{Cc}\\/:*?"<>|]/gu : /[\p{Cc}\\/]/gu;

/** Files that a browser has sent, kept on disk until they are used or the server stops. */
export class Uploads {
  readonly #root: string;
  /** The private folder of each upload. */
  readonly #folders = new Set<string>();

  constructor(home: string) {
    this.#root = resolve(home, "uploads");
  }

  /** Begins an upload of several files. Returns the path of its folder. */
  async newFolder(): Promise<string> {
    await mkdir(this.#root, { recursive: true });
    await this.#sweep();
    const own = await mkdtemp(join(this.#root, "upload-"));
    this.#folders.add(own);
    await mkdir(join(own, FILES), { recursive: true });
    return join(own, FILES);
  }

  /**
   * Streams the body to a file, and returns its path. Alone, its name is only a label. In a folder from `newFolder`
   * it is a relative path, which is kept, since a scene finds its files by it.
   */
  async receive(name: string, body: ReadableStream | null, folder?: string): Promise<string> {
    if (folder !== undefined && !this.#folderOf(folder))
      throw new InputError("That upload is over. Choose the files again.");
    const parts = folder === undefined ? [name.slice(-60)] : name.split("/");
    const safe = parts.map((part) => part.replace(UNSAFE, "_").replace(/^[. ]*$/, "file"));
    const path = join(folder ?? (await this.newFolder()), ...safe);
    try {
      await mkdir(dirname(path), { recursive: true });
      await pipeline(body ? Readable.fromWeb(body) : Readable.from([]), createWriteStream(path));
    } catch (error) {
      await this.#discard(this.#folderOf(path));
      throw error;
    }
    return path;
  }

  /**
   * A file dialog drops the folders of the files that are picked. So where an uploaded scene lacks a file, and its upload
   * has just one of that name, this copies it into place. Returns whether it copied any.
   */
  async supply(scene: string, missing: string[]): Promise<boolean> {
    const own = this.#folderOf(scene);
    if (!own || missing.length === 0) return false;
    const files = await filesBelow(own);
    const named = (pattern: string) =>
      files.filter((path) => matchesPattern(basename(path).toLowerCase(), pattern.toLowerCase()));
    let copied = false;
    for (const wanted of missing.filter((path) => this.#folderOf(path) === own)) {
      // The name of a tiled texture or a sequence is a pattern.
      const isPattern = basename(wanted).includes("*");
      for (const source of named(basename(wanted))) {
        const target = isPattern ? join(dirname(wanted), basename(source)) : wanted;
        if (named(basename(source)).length > 1 || files.includes(target)) continue;
        await mkdir(dirname(target), { recursive: true });
        await copyFile(source, target);
        copied = true;
      }
    }
    // The list of a scene's files is cached by its modification time, so update that.
    if (copied) await utimes(scene, new Date(), new Date());
    return copied;
  }

  /** A message with the paths of uploads as the user knows them. */
  shorten(message: string): string {
    let text = message;
    for (const own of this.#folders) {
      for (const [up, shown] of [
        [".", ""],
        ["..", "../"],
        ["../..", "../../"],
      ] as const)
        text = text.replaceAll(join(own, FILES, up) + sep, shown);
    }
    return text;
  }

  /** For a file that was uploaded alone. Does nothing to any other path. */
  async discard(path: string): Promise<void> {
    const own = this.#folderOf(path);
    if (own && (await filesBelow(own)).every((file) => file === path)) await this.#discard(own);
  }

  async close(): Promise<void> {
    for (const own of this.#folders) await this.#discard(own);
  }

  #folderOf(path: string): string | undefined {
    return [...this.#folders].find((own) => resolve(path).startsWith(own + sep));
  }

  async #discard(own: string | undefined): Promise<void> {
    if (own && this.#folders.delete(own)) await remove(own);
  }

  /** What a server that was killed has left. */
  async #sweep(): Promise<void> {
    for (const name of await readdir(this.#root)) {
      const folder = join(this.#root, name);
      const age = Date.now() - ((await stat(folder).catch(() => null))?.mtimeMs ?? Date.now());
      if (age > DAY_MS) await remove(folder);
    }
  }
}
