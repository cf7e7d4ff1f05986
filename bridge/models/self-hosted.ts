/** vLLM, llama-server, or any other server with OpenAI's chat format. Some leave faults unreported, so this asks. */
import { z } from "zod";
import { completeCompatible } from "./compatible.ts";
import type { Attempt, Complete } from "./endpoint.ts";
import { ModelError } from "./errors.ts";
import { fills, lookUp, rootOf } from "./look-up.ts";
import { isSameModel } from "./model-names.ts";

/** llama-server's. */
const Properties = z.object({ chat_template_caps: z.object({ supports_tools: z.boolean() }) });
const Listed = z.object({
  data: z.array(
    z.object({
      id: z.string(),
      aliases: z.array(z.string()).default([]),
      /** The context, as vLLM and as llama-server state it. */
      max_model_len: z.number().nullish(),
      meta: z.object({ n_ctx: z.number().optional() }).nullish(),
    }),
  ),
});

/** llama-server leaves out the tools where the model's chat template has no place for them. */
async function checkTools(attempt: Attempt): Promise<void> {
  const { name, model } = attempt.endpoint;
  const url = `${rootOf(attempt)}/props?model=${encodeURIComponent(model)}`;
  if ((await lookUp(attempt, url, Properties))?.chat_template_caps.supports_tools !== false) return;
  throw new ModelError(
    "tools",
    `The chat template of ${name} has no place for tools, so llama-server would drop them. Start it with a ` +
      "--chat-template-file that has, or choose another model, or a system without tools.",
  );
}

export const complete: Complete = async (attempt) => {
  const { endpoint, conversation, reply } = attempt;
  if (conversation.tools.length > 0) await checkTools(attempt);
  await completeCompatible(attempt);
  const isOther = reply.model !== undefined && !isSameModel(endpoint.model, reply.model);
  if (!isOther && reply.stop !== "length") return;

  const listed = (await lookUp(attempt, `${endpoint.url.replace(/\/+$/, "")}/models`, Listed))?.data ?? [];
  const entryOf = (name = "") => listed.find(({ id, aliases }) => [id, ...aliases].includes(name));
  // llama-server answers to any name. A gateway lists the names that it passes on to other models.
  if (isOther && listed.length > 0 && !entryOf(endpoint.model)) {
    throw new ModelError(
      "model",
      `The model server has no ${endpoint.model}, and let ${reply.model} answer. Results are listed under the ` +
        `name that you give, so use vllm/${reply.model}, or name the model with llama-server's --alias.`,
    );
  }
  const entry = entryOf(reply.model);
  const context = entry?.max_model_len ?? entry?.meta?.n_ctx;
  if (reply.stop === "length" && context && fills(reply.usage, context)) reply.cutBy = "context";
};
