import { Command, CommanderError } from "commander";
import { InputError, SetupError } from "../support/errors.ts";
import { VERSION } from "../support/version.ts";
import { addAlignmentCommands } from "./commands/alignment.ts";
import { addAppCommands } from "./commands/app.ts";
import { addBenchCommands } from "./commands/bench.ts";
import { addCacheCommand } from "./commands/cache.ts";
import { addDoctorCommand } from "./commands/doctor.ts";
import { addMcpCommands } from "./commands/mcp.ts";
import { addRunCommand } from "./commands/run.ts";
import { addRunsCommands } from "./commands/runs.ts";
import { addScoreCommand } from "./commands/score.ts";
import { addStudyCommands } from "./commands/study.ts";
import { addTasksCommands } from "./commands/tasks.ts";
import { addWorkerCommand } from "./commands/worker.ts";
import { EXIT, printJson, wantsJson } from "./output.ts";

const program = new Command("gymbal")
  .description("A workbench for agents that edit Blender scenes. Without a command, it opens the app.")
  .version(VERSION)
  .option("--json", "print one JSON value to standard output, and progress to standard error")
  .option("--queue <url>", "render on other machines, through redis://host:6379 (or set GYMBAL_QUEUE)")
  .on("option:queue", (url: string) => Object.assign(process.env, { GYMBAL_QUEUE: url }))
  .configureHelp({ showGlobalOptions: true })
  .showHelpAfterError("Add --help to see the usage.")
  .exitOverride();

for (const add of [
  addTasksCommands,
  addScoreCommand,
  addRunCommand,
  addRunsCommands,
  addBenchCommands,
  addStudyCommands,
  addAlignmentCommands,
  addMcpCommands,
  addWorkerCommand,
  addCacheCommand,
  addDoctorCommand,
  addAppCommands,
]) {
  add(program);
}

// As in `gymbal tasks list | head`.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  refuseUnknownCommand(process.argv[2]);
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError && error.exitCode === 0)) fail(error as Error);
}

/** Commander would hand it to the default command, as an argument too many. */
function refuseUnknownCommand(name = "-"): void {
  const names = program.commands.map((command) => command.name());
  if (name.startsWith("-") || [...names, "help"].includes(name)) return;
  throw new InputError(`There is no command "${name}". The commands are: ${names.join(", ")}.`);
}

function fail(error: Error): void {
  const isWrongUse = error instanceof InputError || error instanceof CommanderError;
  process.exitCode = isWrongUse ? EXIT.wrongUse : EXIT.failed;
  // Commander has printed its own. An error that nobody foresaw keeps its stack, for the bug report.
  const isForeseen = isWrongUse || error instanceof SetupError || "code" in error;
  if (!(error instanceof CommanderError))
    console.error(`gymbal: ${isForeseen ? error.message : error.stack}`);
  if (wantsJson()) printJson({ error: { message: error.message } });
}
