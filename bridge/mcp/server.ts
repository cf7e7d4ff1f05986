import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { z } from "zod";
import type { RunConfigInput } from "../protocol/run-config.ts";
import { Family } from "../protocol/task.ts";
import { InputError } from "../support/errors.ts";
import { VERSION } from "../support/version.ts";
import { publicFacts, Session } from "../systems/session.ts";
import type { Workbench } from "../workbench.ts";
import { pictures, slowTool, text } from "./content.ts";
import { addSceneTools, run } from "./scene-tools.ts";

const INSTRUCTIONS = `Each task is a Blender scene, a Python script that edits it, and pictures of a goal. Change the script until its renders match the goal.
Call start_task, then try_script as often as you like, then submit your best candidate. Judge by the pictures: you are given no score.
The result is also scored from cameras that you do not see, so match the scene itself and leave the cameras and render settings alone, unless the task is to move a camera. Do not look for the goal's script on disk.`;

interface McpOptions {
  /** By default the name that the client gives. */
  name?: string;
  config: Omit<RunConfigInput, "task">;
}

async function goalOf(session: Session) {
  const { description } = session.task;
  const words = description ? [text(`The goal, in words: ${description}`)] : [];
  return [...words, ...pictures("The goal", await session.goal())];
}

function createServer(workbench: Workbench, { name, config }: McpOptions, sessions: Map<string, Session>) {
  const server = new McpServer({ name: "gymbal", version: VERSION }, { instructions: INSTRUCTIONS });
  const sessionOf = (id: string): Session => {
    const session = sessions.get(id);
    if (!session) throw new InputError(`No run ${id} is open. Call start_task to begin one.`);
    return session;
  };

  server.registerTool(
    "list_tasks",
    {
      description: "Lists the tasks that start_task takes.",
      inputSchema: { family: Family.optional() },
      annotations: { readOnlyHint: true },
    },
    async ({ family }) => {
      const tasks = (await workbench.tasks.list()).filter((task) => !family || task.family === family);
      const facts = tasks.map((task) => ({
        ...publicFacts(task, config.useDescription ?? false),
        scene: task.title,
      }));
      return { content: [text(facts)] };
    },
  );

  server.registerTool(
    "start_task",
    {
      description: "Begins a run. Returns its id, the start script, and pictures of the start and the goal.",
      inputSchema: { task: z.string().describe("An id from list_tasks, or the path of an instance folder") },
    },
    slowTool(async ({ task }, { signal }) => {
      const label = name ?? `mcp:${server.server.getClientVersion()?.name}`;
      // Not cancelled with the call: the goal's renders are then cached for a client that timed out.
      const session = await Session.open(workbench, { name: label, config: { ...config, task } });
      if (signal.aborted) session.end("cancelled", "The agent stopped waiting for the task to open.");
      else sessions.set(session.id, session);
      const { script, views } = await session.candidate();
      const facts = text({ run: session.id, task: session.task });
      return [facts, text(script), ...pictures("The start", views), ...(await goalOf(session))];
    }),
  );

  server.registerTool(
    "see_goal",
    {
      description: "Shows the same pictures of the goal again.",
      inputSchema: { run },
      annotations: { readOnlyHint: true },
    },
    async ({ run }) => ({ content: await goalOf(sessionOf(run)) }),
  );

  addSceneTools(server, sessionOf);

  server.registerTool(
    "submit",
    {
      description: "Ends the run with one candidate as your answer.",
      inputSchema: { run, candidate: z.string().describe('An id from try_script, or "start"') },
    },
    slowTool(async ({ run, candidate }) => {
      const session = sessionOf(run);
      await session.settled();
      if (!session.select(candidate))
        throw new InputError(`The script of ${candidate} failed. Submit one that ran.`);
      session.end("finished");
      sessions.delete(run);
      return [text({ run, submitted: candidate })];
    }),
  );
  return server;
}

/** Serves one client on standard input and output, until it hangs up. */
export async function serveMcp(workbench: Workbench, options: McpOptions): Promise<void> {
  const sessions = new Map<string, Session>();
  const server = createServer(workbench, options, sessions);
  const hungUp = new Promise<void>((resolve) => {
    process.stdin.once("end", resolve);
    server.server.onclose = resolve;
  });
  await server.connect(new StdioServerTransport());
  await hungUp;
  await server.close();
  for (const session of sessions.values()) session.end("interrupted", "The agent left without submitting.");
}
