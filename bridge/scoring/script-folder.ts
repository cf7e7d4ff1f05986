import { readdir, readFile, stat } from "node:fs/promises";
import { basename, dirname, join, posix } from "node:path";
import { matchesPattern, stampFiles } from "../blender/file-sets.ts";
import type { ScriptFiles } from "../blender/job.ts";
import { memo } from "../support/async.ts";
import { hashFile, hashOf } from "../support/hash.ts";
import { readScript } from "../support/text.ts";
import { indexNames, mentionsIn, type NameIndex, namesEnding } from "./mentioned-files.ts";

/** What no script may find beside it, under whatever name. */
export interface Secrets {
  goalScript: string | null;
  goalPictures: string[];
}

/** The goal's script and pictures as an instance folder names them, and what tools leave behind. */
const HIDDEN_NAME = /^(goal(?![a-z])|\.|__pycache__$)/i;
const IMPORTS = /\b(?:from|import)[ \t]+([^\n;#]*)/g;
const STRINGS = /"([^"\n]*)"|'([^'\n]*)'/g;
const PLACEHOLDERS = /\{[^{}]*\}|%\d*[sd]/g;
const LONGEST_PATH = 1024;
/** Links can make a folder contain itself. */
const DEEPEST = 12;
const FBX_SEARCH_DEPTH = 2;

/**
 * The modules and files beside a task's start script. A script gets those that it, or a module that it gets,
 * imports or names in a string, and those that these files name in turn. The rest of the folder may be private or
 * huge, and stays out of reach. However a file comes to be named, it passes the same checks.
 */
export class ScriptFolder {
  readonly #folders: string[];
  readonly #secrets: Secrets;

  /** Of two files with one name, that in the earlier folder counts. */
  constructor(folders: string[], secrets: Secrets) {
    this.#folders = [...new Set(folders)];
    this.#secrets = secrets;
  }

  async filesFor(script: string, withheld: string[] = []): Promise<ScriptFiles> {
    const found: ScriptFiles = { modules: {}, files: {} };
    const seen = new Set(withheld);
    for (const root of this.#folders) {
      const search = new Search(root);
      const waiting = [await search.namedBy(script, ".")];
      for (const names of waiting) {
        for (const name of names) {
          const path = join(root, name);
          if (seen.has(name)) continue;
          seen.add(name);
          if (await this.#isSecret(path)) continue;
          if (name.endsWith(".py")) {
            const module = await readScript(path);
            found.modules[name] = module;
            waiting.push(await search.namedBy(module, posix.dirname(name)));
          } else {
            found.files[name] = path;
            waiting.push(await search.mentionedIn(name));
          }
        }
      }
    }
    return found;
  }

  async #isSecret(path: string): Promise<boolean> {
    const { goalScript, goalPictures } = this.#secrets;
    const { size } = await stat(path);
    // No encoding takes more than four bytes for a character, and line ends at most double it.
    if (goalScript && size <= 8 * (goalScript.length + 1)) {
      if (visibleAscii(await readFile(path, "latin1")) === visibleAscii(goalScript)) return true;
    }
    for (const picture of goalPictures) {
      const isAsLarge = (await stat(picture).catch(() => null))?.size === size;
      if (isAsLarge && (await hashFile(picture)) === (await hashFile(path))) return true;
    }
    return false;
  }
}

/** A cache key that changes with any of the files. */
export async function keyOfFiles({ modules, files, packed }: ScriptFiles): Promise<string> {
  return hashOf(modules, await stampFiles(Object.values(files)), ...(packed ? [packed] : []));
}

/** The files in and below an asset's folder that it names, and those that they name. Their names may be a goal's. */
export async function filesOfAsset(path: string): Promise<ScriptFiles["files"]> {
  const search = new Search(dirname(path), /^\./);
  const names = new Set([basename(path)]);
  for (const name of names) for (const found of await search.mentionedIn(name)) names.add(found);
  return Object.fromEntries([...names].map((name) => [name, join(dirname(path), name)]));
}

/** The same for a text in every encoding, and with any line ends. */
function visibleAscii(text: string): string {
  return text.replace(/[^!-~]+/g, "");
}

/** Looks names up below one folder. All paths are relative to it. */
class Search {
  readonly #root: string;
  readonly #hidden: RegExp;
  readonly #listings = new Map<string, Promise<string[]>>();
  readonly #indexes = new Map<string, Promise<NameIndex>>();

  constructor(root: string, hidden = HIDDEN_NAME) {
    this.#root = root;
    this.#hidden = hidden;
  }

  /** The files that Python source in the folder `own` could import or open. */
  async namedBy(source: string, own: string): Promise<string[]> {
    const imported = [...source.matchAll(IMPORTS)].flatMap(([, names = ""]) => names.split(/[\s.,()]+/));
    const strings = [...source.matchAll(STRINGS)].map(([, double, single]) => double ?? single ?? "");
    const paths = [...new Set(strings)].map(asPattern).filter((segments) => segments.length > 0);
    const found: string[] = [];
    for (const folder of new Set([".", own])) {
      for (const name of new Set(imported)) {
        const inPackage = (await this.#match(folder, [name])).filter((path) => path.endsWith(".py"));
        found.push(...inPackage, ...(await this.#match(folder, [`${name}.py`])));
      }
      for (const segments of paths) {
        found.push(...(await this.#match(folder, segments)));
        // As `importlib.import_module` takes it.
        if (segments.length === 1) found.push(...(await this.#match(folder, [`${segments[0]}.py`])));
      }
    }
    return found;
  }

  /** The files that an asset names. Its paths may be from another machine, so each shorter ending is tried too. */
  async mentionedIn(asset: string): Promise<string[]> {
    const mentions = await mentionsIn(join(this.#root, asset));
    const own = posix.dirname(asset);
    // The FBX importer also looks for a texture in the folders below.
    const below = /\.fbx$/i.test(asset) ? await this.#foldersBelow(own, FBX_SEARCH_DEPTH) : [];
    const found = new Set<string>();
    for (const mention of mentions) {
      const segments = mention.split(/[/\\]+/).filter((segment) => segment !== ".");
      for (const folder of new Set([own, ".", ...below])) {
        for (const at of segments.keys())
          for (const path of await this.#follow(folder, segments.slice(at))) found.add(path);
      }
    }
    return [...found];
  }

  /** The files at the end of a mention's segments. It never leaves the root. */
  async #follow(path: string, [segment, ...rest]: string[]): Promise<string[]> {
    if (segment === undefined) return this.#isFile(path).then((isFile) => (isFile ? [path] : []));
    if (segment.endsWith("..")) return path === "." ? [] : this.#follow(posix.dirname(path), rest);
    const index = await memo(this.#indexes, path, async () => indexNames(await this.#list(path)));
    const next = namesEnding(segment, index).map((name) => this.#follow(posix.join(path, name), rest));
    return (await Promise.all(next)).flat();
  }

  async #foldersBelow(path: string, depth: number): Promise<string[]> {
    const found: string[] = [];
    for (const name of depth > 0 ? await this.#list(path) : []) {
      const child = posix.join(path, name);
      if (!(await this.#isFile(child))) found.push(child, ...(await this.#foldersBelow(child, depth - 1)));
    }
    return found;
  }

  async #isFile(path: string): Promise<boolean> {
    return (await stat(join(this.#root, path)).catch(() => null))?.isFile() ?? false;
  }

  /** Without the hidden names. Empty for what is no folder. */
  #list(path: string): Promise<string[]> {
    return memo(this.#listings, path, async () =>
      (await readdir(join(this.#root, path)).catch(() => [])).filter((name) => !this.#hidden.test(name)),
    );
  }

  /** Where the segments end at a folder, all that is in it. */
  async #match(path: string, [pattern, ...rest]: string[]): Promise<string[]> {
    if (pattern === undefined && (await this.#isFile(path))) return [path];
    if (path.split("/").length > DEEPEST) return [];
    const matching = (await this.#list(path)).filter((name) => matchesPattern(name, pattern ?? "*"));
    return (await Promise.all(matching.map((name) => this.#match(posix.join(path, name), rest)))).flat();
  }
}

/** A string as the segments of a path, with `*` for what is filled in when the script runs. */
function asPattern(text: string): string[] {
  if (text.length > LONGEST_PATH) return [];
  const filled = text.replace(PLACEHOLDERS, "*").replace(/^(?=\.\w+$)/, "*");
  const segments = filled.split(/[/\\]+/).filter((segment) => segment !== "" && segment !== ".");
  // What comes before the first slash, as in f"{HERE}/wood.png", is the folder itself.
  if (segments[0] === "*") segments.shift();
  const [first = "", ...rest] = segments;
  // Without an extension, "Light {i}" is more likely a name than a file.
  return first.includes("*") && rest.length === 0 && !/\.\w+$/.test(first) ? [] : segments;
}
