import { scriptIn } from "../agents/one-shot.ts";
import { fenced } from "../agents/prompts/templates.ts";
import { specOf } from "../agents/tools/native-calls.ts";
import { submit } from "../agents/tools/submit.ts";
import { tryScript } from "../agents/tools/try-script.ts";
import type { Message, ToolSpec } from "../models/model.ts";
import { START_NODE } from "../protocol/events.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Call, RunNode, RunState } from "../protocol/run-state.ts";
import { isConversation, turnsUpTo } from "../protocol/transcript.ts";
import { briefOf, candidateOf, readBrief, readCandidate } from "../runs/agent-inputs.ts";
import { toolsOf } from "../runs/episodes/episode.ts";
import { historyOf } from "../runs/episodes/history.ts";
import { feedback, opening } from "../runs/episodes/training/observation.ts";
import { FAILURE_REWARD, rewardOfScore } from "../runs/episodes/training/reward.ts";
import { readParts } from "../runs/prompt-parts.ts";
import type { Store } from "../store/store.ts";

/** A conversation on record. Its pictures are read only if its reward lets it in. */
export interface Recorded {
  author: string;
  /** Null where a score is missing. */
  reward: number | null;
  read(): Promise<{ system?: string; messages: Message[]; tools?: ToolSpec[] }>;
}

/** None for a run in which no model or program spoke, such as one of `fit` or of a participant. */
export function conversationsOf(store: Store, id: string, state: RunState): Recorded[] {
  if (isConversation(state)) return state.head === null ? [] : [ofToolAgent(store, state)];
  if (state.kind !== "external") return ofSearch(store, state);
  return state.nodes.size > 1 || state.calls.size > 0 ? [ofOutsider(store, id, state)] : [];
}

function rewardIn({ nodes }: RunState, id: string, against = START_NODE): number | null {
  const [node, base] = [nodes.get(id), nodes.get(against)?.score?.metrics];
  if (node?.error) return FAILURE_REWARD;
  if (!node?.score || !base || node.score.metrics.pl === null || base.pl === null) return null;
  return rewardOfScore(node.score, base);
}

function withHelp({ interventions }: RunState, author: string): string {
  return interventions.some(({ kind }) => kind !== "raise") ? `${author}, steered by a person` : author;
}

/** The branch that stands, whole, even where the model's context had no room for all of it. */
function ofToolAgent({ blobs }: Store, state: RunState): Recorded {
  const [first] = turnsUpTo(state, state.head);
  const query = state.queries.get(first?.queries[0] ?? "");
  // The first query is on record with the system prompt before its message.
  const [system] = query && query.prompt.length > (first?.message.length ?? 0) ? query.prompt : [];
  const omitted = { pictures: 0, texts: 0 };
  const end = { id: "end", after: state.head, seq: 0, message: [], omitted, queries: [], calls: [] };
  return {
    author: withHelp(state, query?.model ?? state.config.generator),
    reward: rewardIn(state, state.selected ?? START_NODE),
    read: async () => ({
      system: system?.type === "text" ? system.text : "",
      messages: await historyOf({ ...state, turns: new Map(state.turns).set(end.id, end) }, blobs, end),
      tools: toolsOf(state).map(specOf),
    }),
  };
}

/** Each query that went into a candidate. A good parent is no merit of the reply, so the reward is against it. */
function ofSearch({ blobs }: Store, state: RunState): Recorded[] {
  return [...state.nodes.values()].flatMap((node) =>
    node.queries.flatMap((id): Recorded[] => {
      const { model = "", prompt = [], reply } = state.queries.get(id) ?? {};
      if (!reply || (reply.stop ?? "end") !== "end") return [];
      const read = async () => {
        const question: Message = { role: "user", content: await readParts(blobs, prompt) };
        return { messages: [question, { role: "assistant", text: reply.text } as const] };
      };
      return [{ author: model, reward: rewardIn(state, node.id, node.parent ?? START_NODE), read }];
    }),
  );
}

/** Gymbal has an outside system's actions and not its prompts, so this is worded as a training episode is. */
function ofOutsider({ runs, blobs }: Store, id: string, state: RunState): Recorded {
  const { config, nodes, calls } = state;
  const submitted = [...calls.values()].some(({ tool, result }) => tool === submit.name && !result?.isError);
  const answer = config.training && !submitted ? [...nodes.keys()].at(-1) : state.selected;
  const seen = (node: string) => readCandidate(blobs, candidateOf(state, node));

  async function scriptStep({ id, script, note, error }: RunNode): Promise<Message[]> {
    // The note of a step is the model's reply, if it gave one and that was short enough to keep.
    const isReply = script === null || (note.length < LIMITS.note.characters && scriptIn(note) === script);
    return [
      { role: "assistant", text: isReply ? note : fenced(script) },
      { role: "user", content: feedback({ error }, (await seen(id)).views) },
    ];
  }

  async function callStep({ id, tool, input, result }: Call): Promise<Message[]> {
    if (!result) return [];
    // A program's `try` takes the input of `try_script`.
    const name = tool === "try" ? tryScript.name : tool;
    return [
      { role: "assistant", text: "", calls: [{ id, name, input }] },
      { role: "tool", call: id, content: await readParts(blobs, result.content), isError: result.isError },
    ];
  }

  return {
    author: config.generator,
    reward: rewardIn(state, answer ?? START_NODE),
    async read() {
      const withTools = calls.size > 0;
      const brief = await readBrief(blobs, briefOf(state));
      const content = opening(brief, await seen(START_NODE), { maxSteps: config.maxSteps, withTools });
      const messages: Message[] = [{ role: "user", content }];
      for (const { event } of runs.events(id)) {
        const call = event.type === "call.added" && calls.get(event.call);
        const node = event.type === "node.added" && !event.call && nodes.get(event.node);
        if (call) messages.push(...(await callStep(call)));
        if (node && node.id !== START_NODE) messages.push(...(await scriptStep(node)));
      }
      return { messages, tools: withTools ? toolsOf(state).map(specOf) : [] };
    },
  };
}
