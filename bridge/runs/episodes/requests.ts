import { z } from "zod";
import { TOOL_NAMES } from "../../agents/tools/list.ts";
import { specOf } from "../../agents/tools/native-calls.ts";
import { submit } from "../../agents/tools/submit.ts";
import { captioned } from "../../agents/tools/tool.ts";
import { Script } from "../../protocol/control.ts";
import { START_NODE } from "../../protocol/events.ts";
import { LIMITS, limitedText } from "../../protocol/limits.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { validate } from "../../support/validate.ts";
import type { Episode } from "./episode.ts";
import type { Program } from "./program.ts";
import { writeRenders } from "./task-folder.ts";

const Request = z.discriminatedUnion("action", [
  z.object({
    action: z.literal("try"),
    script: Script,
    parent: z.string().optional(),
    note: limitedText(LIMITS.note).optional(),
  }),
  z.object({ action: z.literal("select"), id: z.string() }),
  z.object({ action: z.literal("tools") }),
]);
const ToolRequest = z.looseObject({ action: z.enum(TOOL_NAMES) });

/** Answers an outside program's lines of JSON until its output ends. */
export async function serveRequests(
  program: Program,
  episode: Episode,
  folder: string,
  signal: AbortSignal,
): Promise<void> {
  const began = Date.now();
  let hasSubmitted = false;

  async function callTool({ action, ...input }: z.infer<typeof ToolRequest>): Promise<object> {
    if (hasSubmitted) return { toolError: "The run has its answer. Exit now." };
    const secondsLeft = (episode.state.config.minutes ?? Infinity) * 60 - (Date.now() - began) / 1000;
    try {
      const { value, pictures = [] } = await episode.call(action, input, { signal, secondsLeft });
      hasSubmitted = action === submit.name;
      return { ...value, pictures: await writeRenders(folder, `call${episode.state.calls.size}`, pictures) };
    } catch (error) {
      if (error instanceof InputError) return { toolError: error.message };
      throw error;
    }
  }

  async function answer(request: z.infer<typeof Request>): Promise<object> {
    if (request.action === "tools") return { tools: episode.tools.map(specOf) };
    if (request.action === "select") return { selected: episode.select(request.id) };
    const { script, parent = START_NODE, note } = request;
    let reply = {};
    // On record as a call, so that the transcript shows it with its time and its renders.
    await episode.call("try", { script, parent, note }, { signal }, async ({ add }) => {
      const { id, views, error, output } = await add(script, { parent, note });
      reply = { id, renders: await writeRenders(folder, id, views), error, output };
      return { value: { id, error, output }, pictures: captioned(`Candidate ${id}`, views) };
    });
    return reply;
  }

  for await (const line of program.lines) {
    if (!/^\s*\{.*"action"\s*:/s.test(line)) {
      console.error(line);
      continue;
    }
    const request = parseRequest(line);
    program.send(await ("tool" in request ? callTool(request.tool) : answer(request)));
  }
}

function parseRequest(line: string) {
  try {
    const json: unknown = JSON.parse(line.trim());
    const tool = ToolRequest.safeParse(json).data;
    return tool ? { tool } : validate(Request, json);
  } catch (error) {
    throw new InputError(`The program sent a request that Gymbal cannot read. ${messageOf(error)}`);
  }
}
