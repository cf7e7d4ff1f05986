import { Command, CommanderError } from "commander";
import { explainFullDisk } from "../support/disk.ts";
import { InputError, SetupError } from "../support/errors.ts";
import { VERSION } from "../support/version.ts";
import { EXIT, printJson, wantsJson } from "./output.ts";

/** Each module by its main command, in the order of the help. Loading them all takes over a second. */
const MODULES: Record<string, () => Promise<(program: Command) => void>> = {
  tasks: async () => (await import("./commands/tasks.ts")).addTasksCommands,
  score: async () => (await import("./commands/score.ts")).addScoreCommand,
  explain: async () => (await import("./commands/explain.ts")).addExplainCommand,
  run: async () => (await import("./commands/run.ts")).addRunCommand,
  runs: async () => (await import("./commands/runs.ts")).addRunsCommands,
  bench: async () => (await import("./commands/bench.ts")).addBenchCommands,
  study: async () => (await import("./commands/study.ts")).addStudyCommands,
  alignment: async () => (await import("./commands/alignment.ts")).addAlignmentCommands,
  mcp: async () => (await import("./commands/mcp.ts")).addMcpCommands,
  serve: async () => (await import("./commands/serve.ts")).addServeCommand,
  rollouts: async () => (await import("./commands/rollouts.ts")).addRolloutsCommand,
  worker: async () => (await import("./commands/worker.ts")).addWorkerCommand,
  cache: async () => (await import("./commands/cache.ts")).addCacheCommand,
  consent: async () => (await import("./commands/consent.ts")).addConsentCommand,
  doctor: async () => (await import("./commands/doctor.ts")).addDoctorCommand,
  app: async () => (await import("./commands/app.ts")).addAppCommands,
};

// Set by the installed app's command, and by editors built on Electron. It would turn our window into plain Node.
delete process.env.ELECTRON_RUN_AS_NODE;

const program = new Command("gymbal")
  .description("A workbench for agents that edit Blender scenes. Without a command, it opens the app.")
  .version(VERSION)
  .option("--json", "print one JSON value to standard output, and progress to standard error")
  .option("--queue <url>", "render on other machines, through redis://host:6379 (or set GYMBAL_QUEUE)")
  .on("option:queue", (url: string) => Object.assign(process.env, { GYMBAL_QUEUE: url }))
  .configureHelp({ showGlobalOptions: true })
  .showHelpAfterError("Add --help to see the usage.")
  .exitOverride();

const first = process.argv.slice(2).find((argument) => argument !== "--json");
const named = Object.entries(MODULES).find(([name]) => name === first)?.[1];
for (const load of named ? [named] : Object.values(MODULES)) (await load())(program);

// As in `gymbal tasks list | head`.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  refuseUnknownCommand(process.argv[2]);
  // Without the argument, Commander would read Electron's command line in another way.
  await program.parseAsync(process.argv);
} catch (error) {
  if (!(error instanceof CommanderError && error.exitCode === 0)) fail(explainFullDisk(error as Error));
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
