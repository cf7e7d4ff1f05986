import { hashContent } from "../../scoring/identity.ts";
import type { Services } from "../../scoring/services.ts";
import { hashOf } from "../../support/hash.ts";
import { findProgramFiles } from "./program-files.ts";

export interface ProgramServices extends Pick<Services, "store" | "locks"> {
  env: NodeJS.ProcessEnv;
}

/** By path. */
type Contents = Record<string, { hash: string | null; isSource: boolean }>;

/** A program as it was last seen. */
interface Seen {
  hash: string;
  contents: Contents;
  /** The files that changed during its last run, such as a log. */
  outputs: string[];
}

/** A hash of a command and its program's files. What the program itself writes does not change it. */
export async function hashProgram(deps: ProgramServices, command: string): Promise<string> {
  const programs = deps.store.documents<Seen>("program");
  const contents = await readContents(deps, command);
  const seen = programs.get(hashOf(command));
  // Two programs may share a log.
  const outputs = new Set(programs.list().flatMap((program) => program.outputs));
  const isInput = (path: string): boolean => contents[path]?.isSource || !outputs.has(path);
  if (seen && !changedFiles(seen.contents, contents).some(isInput)) return seen.hash;
  const inputs = Object.keys(contents).filter(isInput);
  const hash = hashOf(command, ...inputs.map((path) => contents[path]?.hash));
  programs.put(hashOf(command), { hash, contents, outputs: seen?.outputs ?? [] });
  return hash;
}

/** Runs a program through `run`, which gets its hash, and notes which of its files it wrote. */
export async function withProgramHash<Result>(
  deps: ProgramServices,
  command: string,
  run: (hash: string) => Promise<Result>,
): Promise<Result> {
  const programs = deps.store.documents<Seen>("program");
  const hash = await hashProgram(deps, command);
  const before = await readContents(deps, command);
  const result = await run(hash);
  const after = await readContents(deps, command);
  const changed = changedFiles(before, after);
  // Changed code was edited by someone, and must show in the next hash.
  if (!changed.some((path) => before[path]?.isSource))
    programs.put(hashOf(command), { hash, contents: after, outputs: changed });
  return result;
}

async function readContents(deps: ProgramServices, command: string): Promise<Contents> {
  const contents: Contents = {};
  for (const { path, isSource } of await findProgramFiles(command, deps.env))
    contents[path] = { hash: await hashContent(deps, path).catch(() => null), isSource };
  return contents;
}

function changedFiles(before: Contents, after: Contents): string[] {
  return Object.keys({ ...before, ...after }).filter((path) => before[path]?.hash !== after[path]?.hash);
}
