import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, messageOf } from "../../support/errors.ts";
import type { Runs } from "../runs.ts";
import type { Episode } from "./episode.ts";
import { type Ending, endRun, type OutsideOptions, openEpisode } from "./outside.ts";
import { type Program, startProgram } from "./program.ts";
import { type ProgramServices, withProgramHash } from "./program-hash.ts";
import { serveRequests } from "./requests.ts";
import { writeTaskFolder } from "./task-folder.ts";

type Dependencies = ProgramServices & { runs: Runs };

export interface CommandOptions extends Omit<OutsideOptions, "name"> {
  /** A command line for the user's shell. */
  command: string;
  /** By default the command. */
  name?: string;
}

/** Resolves to how the run ends. A program that runs out of time keeps what it has selected. */
async function converse(
  program: Program,
  episode: Episode,
  folder: string,
  signal: AbortSignal,
): Promise<[Ending, string?]> {
  const { minutes } = episode.state.config;
  const notes: string[] = [];
  const timeUp = (): void => {
    notes.push(`The program was stopped at its limit of ${minutes} min.`);
    program.stop();
  };
  const timer = minutes === null ? undefined : setTimeout(timeUp, Math.min(minutes * 60_000, 2 ** 31 - 1));
  const failure = program.failure.finally(() => clearTimeout(timer));
  await serveRequests(program, episode, folder, signal);
  const cause = await failure;
  if (cause && notes.length === 0) return ["failed", cause];
  if (episode.state.selected === null)
    notes.push("The program selected no script that runs, so the start counts.");
  return ["finished", notes.join(" ") || undefined];
}

/**
 * Runs an outside program on one task (docs/extending.md), and resolves to the run's id once it has ended.
 * If the program fails or is cancelled, the run's status says so. Rejects where the task cannot be opened.
 */
export async function runCommandSystem(deps: Dependencies, options: CommandOptions): Promise<string> {
  const { command, config } = options;
  if (!command.trim()) throw new InputError('--system needs a command, such as "python my_system.py".');
  return withProgramHash(deps, command, (programHash) =>
    runProgram(deps, { ...options, config: { ...config, programHash } }),
  );
}

async function runProgram(deps: Dependencies, options: CommandOptions): Promise<string> {
  const { command, signal = new AbortController().signal } = options;
  // A leading `KEY=value` may hold a secret, and the name is stored and shared with the run.
  const name = options.name ?? command.trim().replace(/^(?:\w+=(?:"[^"]*"|'[^']*'|\S)*\s+)+/, "");
  const episode = await openEpisode(deps.runs, { ...options, name });
  const { log } = episode.recorder;
  let folder: string | undefined;
  let program: Program | undefined;
  const stop = (): void => program?.stop();
  const cleanUp = (): void => {
    stop();
    try {
      if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // Windows may still hold the program's files, which is no reason to fail its run.
    }
  };
  process.once("exit", cleanUp);
  signal.addEventListener("abort", stop);
  try {
    folder = mkdtempSync(join(tmpdir(), "gymbal-system-"));
    await writeTaskFolder(folder, episode);
    signal.throwIfAborted();
    program = startProgram(command, { ...deps.env, GYMBAL_TASK_DIR: folder });
    const ending = await converse(program, episode, folder, signal);
    await episode.recorder.scored();
    signal.throwIfAborted();
    endRun(log, ...ending);
  } catch (error) {
    stop();
    // Its candidates are kept, with their scores.
    if (!signal.aborted) await episode.recorder.scored().catch(() => {});
    if (signal.aborted) endRun(log, "cancelled", "Cancelled.");
    else endRun(log, "failed", messageOf(error));
  } finally {
    process.off("exit", cleanUp);
    signal.removeEventListener("abort", stop);
    cleanUp();
  }
  return log.id;
}
