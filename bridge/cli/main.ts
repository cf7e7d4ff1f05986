import { Command, CommanderError } from "commander";
import { explainFullDisk } from "../support/disk.ts";
import { InputError, SetupError } from "../support/errors.ts";
import { VERSION } from "../support/version.ts";
import { COMMANDS } from "./command-list.ts";
import { EXIT, printJson, wantsJson } from "./output.ts";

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

const words = process.argv.slice(2);
const [first, second] = words.filter((word, at) => !word.startsWith("-") && words[at - 1] !== "--queue");
const isAboutAll = first === "help" || words.some((word) => /^(-h|--help|-V|--version)$/.test(word));
// Without a command's name, it is the app that opens.
const named = [first === "help" ? second : first].find((name) => name && Object.hasOwn(COMMANDS, name));
const loaded = named ?? (isAboutAll ? undefined : "app");
if (loaded) (await COMMANDS[loaded]?.[1]())?.(program);
for (const [name, [description]] of Object.entries(COMMANDS)) {
  (program.commands.find((command) => command.name() === name) ?? program.command(name)).description(
    description,
  );
}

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
  const names = Object.keys(COMMANDS);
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
