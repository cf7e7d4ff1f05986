import { setMaxListeners } from "node:events";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { z } from "zod";
import { chooseTools, TOOLS } from "../agents/tools/list.ts";
import { partsOf } from "../agents/tools/result-parts.ts";
import { submit } from "../agents/tools/submit.ts";
import { CandidateId, captioned, captionedGoal } from "../agents/tools/tool.ts";
import type { PromptInput } from "../models/model.ts";
import { describeCallProgress, runningCall } from "../protocol/activity.ts";
import { START_NODE } from "../protocol/events.ts";
import type { RunConfigInput } from "../protocol/run-config.ts";
import { Family } from "../protocol/task.ts";
import { publicFacts } from "../runs/agent-inputs.ts";
import type { Episode } from "../runs/episodes/episode.ts";
import { endRun, finishRun, openEpisode, taskFacts } from "../runs/episodes/outside.ts";
import { nodeNamed } from "../runs/nodes.ts";
import { InputError } from "../support/errors.ts";
import { VERSION } from "../support/version.ts";
import type { Workbench } from "../workbench.ts";
import { type Result, scriptPage, taskPage, text } from "./content.ts";
import { SlowCalls } from "./slow-calls.ts";
import { stdioTransport } from "./stdio.ts";

const INSTRUCTIONS = `Each task is a Blender scene, a Python script that edits it, and pictures of a goal. Change the script until its renders match the goal.
Call start_task, then try_script as often as you like, then submit your best candidate. Where there is a tune tool, get the script's structure right and let it set the values.
The result is also scored from cameras that you do not see, so match the scene itself and leave the cameras and render settings alone, unless the task is to move a camera. Do not look for the goal's script on disk.
Renders can take minutes. If a call times out, its work goes on: make exactly the same call again to pick up its result.`;

const run = z.string().describe("The run's id, from start_task");
const from = z.number().int().min(0).default(0);
const READ_ONLY = { readOnlyHint: true };

interface McpOptions {
  /** By default the name that the client gives. */
  name?: string;
  config: Omit<RunConfigInput, "task">;
}

/** The client's open runs. `signal` aborts when it hangs up. */
interface Client {
  episodes: Map<string, Episode>;
  signal: AbortSignal;
}

async function goalOf({ recorder, state }: Episode): Promise<PromptInput[]> {
  const { description } = publicFacts(state.task, state.config.useDescription);
  const pictures = await captionedGoal(await recorder.largeGoal());
  return [
    ...(description ? [text(`The goal, in words: ${description}`)] : []),
    ...partsOf({ value: {}, pictures }, 0),
  ];
}

function createServer(
  { tasks, runs, consent, pool }: Workbench,
  { name, config }: McpOptions,
  { episodes, signal }: Client,
) {
  const server = new McpServer({ name: "gymbal", version: VERSION }, { instructions: INSTRUCTIONS });
  const calls = new SlowCalls();
  const episodeOf = (id: string): Episode => {
    const episode = episodes.get(id);
    if (!episode) throw new InputError(`No run ${id} is open. Call start_task to begin one.`);
    return episode;
  };

  server.registerTool(
    "list_tasks",
    {
      description:
        "Lists the fixed tasks that start_task takes. It also takes endless ids, SPLIT/FAMILY/NUMBER: train or heldout, any family but other, any whole number.",
      inputSchema: { family: Family.optional(), from: from.describe("The first task, where a list goes on") },
      annotations: READ_ONLY,
    },
    calls.handler("list_tasks", async ({ family, from }) => {
      const listed = (await tasks.list()).filter((task) => !family || task.family === family);
      const facts = listed.map((task) => ({
        ...publicFacts(task, config.useDescription ?? false),
        scene: task.title,
      }));
      return (characters) => taskPage(facts, from, characters);
    }),
  );

  server.registerTool(
    "start_task",
    {
      description: "Begins a run. Returns its id, the start script, and pictures of the start and the goal.",
      inputSchema: {
        task: z
          .string()
          .describe(
            "An id from list_tasks, an endless id such as train/lighting/1234, or the path of an instance folder",
          ),
      },
    },
    calls.handler("start_task", async ({ task }) => {
      await consent.require(pool);
      const label = name ?? `mcp:${server.server.getClientVersion()?.name}`;
      // The tag keeps these runs apart from those of a server that gave no PL and had no tune.
      const tags = { through: "MCP" };
      const episode = await openEpisode(runs, { name: label, config: { ...config, task }, tags, signal });
      const { id } = episode.recorder.log;
      episodes.set(id, episode);
      const { script, views } = await episode.recorder.candidate(START_NODE);
      const goal = await goalOf(episode);
      return (characters) => [
        ...partsOf({ value: { run: id, task: taskFacts(episode) } }, characters),
        ...scriptPage(script, 0, characters),
        ...partsOf({ value: {}, pictures: captioned("The start", views) }, 0),
        ...goal,
      ];
    }),
  );

  server.registerTool(
    "see_goal",
    {
      description: "Shows the same pictures of the goal again.",
      inputSchema: { run },
      annotations: READ_ONLY,
    },
    calls.handler("see_goal", async ({ run }) => {
      const goal = await goalOf(episodeOf(run));
      return () => goal;
    }),
  );

  server.registerTool(
    "read_script",
    {
      description: "Returns a candidate's script. A long one comes in parts.",
      inputSchema: {
        run,
        candidate: CandidateId.default(START_NODE),
        from: from.describe("The first character"),
      },
      annotations: READ_ONLY,
    },
    calls.handler("read_script", async ({ run, candidate, from }) => {
      const { script } = nodeNamed(episodeOf(run).state, candidate);
      return (characters) => scriptPage(script ?? "", from, characters);
    }),
  );

  const offered = chooseTools(config.tools);
  for (const tool of TOOLS.filter(({ name }) => offered.includes(name))) {
    server.registerTool(
      tool.name,
      {
        description: tool.description,
        inputSchema: { run, ...tool.input.shape },
        ...(tool.readOnly && { annotations: READ_ONLY }),
      },
      calls.handler(
        tool.name,
        async ({ run, ...input }: { run: string }): Promise<Result> => {
          const episode = episodeOf(run);
          const result = await episode.call(tool.name, input, { signal });
          if (tool !== submit) return (characters) => partsOf(result, characters);
          episodes.delete(run);
          await finishRun(episode);
          return (characters) => partsOf({ value: { run, ...result.value } }, characters);
        },
        ({ run }) => {
          const episode = episodes.get(run);
          const call = episode && runningCall(episode.state);
          return call?.progress ? `${call.tool}: ${describeCallProgress(call.progress)}` : undefined;
        },
      ),
    );
  }
  return server;
}

/** Serves one client on standard input and output, until it hangs up. */
export async function serveMcp(workbench: Workbench, options: McpOptions): Promise<void> {
  const gone = new AbortController();
  setMaxListeners(0, gone.signal);
  const episodes = new Map<string, Episode>();
  const server = createServer(workbench, options, { episodes, signal: gone.signal });
  const hungUp = new Promise<void>((resolve) => {
    process.stdin.once("end", resolve);
    server.server.onclose = resolve;
  });
  server.server.onerror = (error) => console.error(`MCP: ${error.message.slice(0, 400)}`);
  await server.connect(stdioTransport());
  await hungUp;
  gone.abort();
  await server.close();
  for (const { recorder } of episodes.values())
    endRun(recorder.log, "interrupted", "The agent left without submitting.");
}
