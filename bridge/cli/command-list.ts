import type { Command } from "commander";

type Loader = () => Promise<(program: Command) => void>;

/** In the order of the help. Only the command that runs is loaded, since loading them all takes a second. */
export const COMMANDS: Record<string, [description: string, load: Loader]> = {
  tasks: [
    "list, check, import, create and export tasks",
    async () => (await import("./commands/tasks.ts")).addTasksCommands,
  ],
  score: [
    "run one script in a task's scene, and score it against the goal",
    async () => (await import("./commands/score.ts")).addScoreCommand,
  ],
  explain: [
    "say what a script changed in the scene, and why an edit did nothing or too much",
    async () => (await import("./commands/explain.ts")).addExplainCommand,
  ],
  run: [
    "run one search, one agent, or a system of your own",
    async () => (await import("./commands/run.ts")).addRunCommand,
  ],
  runs: [
    "list, resume, export, import, verify and delete stored runs",
    async () => (await import("./commands/runs.ts")).addRunsCommands,
  ],
  bench: [
    "run systems on many tasks, and print the table; the same command again resumes",
    async () => (await import("./commands/bench.ts")).addBenchCommands,
  ],
  benchmarks: [
    "list, show, resume, export, rerun and delete benchmarks and experiments",
    async () => (await import("./commands/benchmarks.ts")).addBenchmarksCommands,
  ],
  leaderboard: [
    "print every result in the store, in a table for each suite and settings",
    async () => (await import("./commands/leaderboard.ts")).addLeaderboardCommand,
  ],
  figure: [
    "draw a grid of each task's start, each system's result and the goal, with scores",
    async () => (await import("./commands/figure.ts")).addFigureCommand,
  ],
  experiment: [
    "run one of the paper's experiments, and save its figure; the same command again resumes",
    async () => (await import("./commands/experiment.ts")).addExperimentCommands,
  ],
  reference: [
    "use what BlenderGym's own code or BlenderAlchemy wrote",
    async () => (await import("./commands/reference.ts")).addReferenceCommands,
  ],
  study: [
    "give tasks to people, for the human baseline",
    async () => (await import("./commands/study.ts")).addStudyCommands,
  ],
  alignment: [
    "agreement among people, and of each model with them, in a CSV of judgments",
    async () => (await import("./commands/alignment.ts")).addAlignmentCommands,
  ],
  judging: [
    "measure judges, and have people and models judge pairs",
    async () => (await import("./commands/alignment.ts")).addAlignmentCommands,
  ],
  mcp: [
    "serve tasks to a coding agent, as an MCP server on standard input and output",
    async () => (await import("./commands/mcp.ts")).addMcpCommands,
  ],
  prompts: [
    "write the built-in prompts to a folder, to edit and pass to --prompts",
    async () => (await import("./commands/mcp.ts")).addMcpCommands,
  ],
  serve: [
    "serve the HTTP API and the app without a window, as for training episodes",
    async () => (await import("./commands/serve.ts")).addServeCommand,
  ],
  rollouts: [
    "list the groups of recorded training episodes, or one group's rollouts, worst first",
    async () => (await import("./commands/rollouts.ts")).addRolloutsCommand,
  ],
  dataset: [
    "write transcripts, pairs or solutions as a data set to train on",
    async () => (await import("./commands/dataset.ts")).addDatasetCommands,
  ],
  worker: [
    "render jobs from the queue that --queue names, until stopped",
    async () => (await import("./commands/worker.ts")).addWorkerCommand,
  ],
  cache: [
    "trim cached renders to their cap (GYMBAL_CACHE_MB), and show their size",
    async () => (await import("./commands/cache.ts")).addCacheCommand,
  ],
  consent: [
    "show, give or withdraw your consent to run agents' scripts where there is no sandbox",
    async () => (await import("./commands/consent.ts")).addConsentCommand,
  ],
  doctor: [
    "check Blender, weights and keys, and say how to mend each",
    async () => (await import("./commands/doctor.ts")).addDoctorCommand,
  ],
  addon: [
    "write the Blender add-on as a zip, to install from Blender's preferences",
    async () => (await import("./commands/app.ts")).addAppCommands,
  ],
  app: [
    "open the app and print its URL, or check it with --self-test",
    async () => (await import("./commands/app.ts")).addAppCommands,
  ],
};
