import { AGENTS } from "../agents/list.ts";
import { findAgent } from "../protocol/agents.ts";
import type { RequestFor } from "../protocol/datasets.ts";
import { closerOf } from "../protocol/judge-bench.ts";
import type { Store } from "../store/store.ts";
import { type JudgingSet, JudgingSets } from "../studies/judging/sets.ts";
import { InputError } from "../support/errors.ts";
import { type Chat, chatOf, toolsJson } from "./chat.ts";
import { conversationsOf, type Recorded } from "./conversations.ts";
import { judgePrompt, swapSides } from "./judge-prompt.ts";
import type { Ledger } from "./ledger.ts";
import { pairsOfSet } from "./pairs.ts";
import { type Sources, usableRuns } from "./sources.ts";
import type { Row, Table } from "./table.ts";

type Found = Recorded & { task: string; source: string };

export function transcriptsTable(
  store: Store,
  sources: Sources,
  { minReward }: RequestFor<"transcripts">,
  ledger: Ledger,
): Table {
  async function* rows(): AsyncGenerator<Row> {
    for await (const { reward, read, task, author, source } of recordedIn(store, sources, ledger)) {
      if (reward === null) ledger.leaveOut("conversations with no score");
      else if (minReward === null ? reward <= 0 : reward < minReward)
        ledger.leaveOut("conversations with too low a reward (--min-reward -1 takes them)");
      else {
        const { system, messages, tools = [] } = await read();
        // Nothing is to be learned from what follows the last reply.
        const end = messages.findLastIndex(({ role }) => role === "assistant") + 1;
        const chat = end > 0 ? unlessMalformed(() => chatOf(messages.slice(0, end), system)) : null;
        if (chat) yield { ...chat, tools: toolsJson(tools), reward, source, ...ledger.enter(task, author) };
        else ledger.leaveOut("conversations with no reply, or with a tool call that is not JSON");
      }
    }
  }
  return {
    about: [
      `A row is one conversation whose reward is ${minReward === null ? "above 0" : `at least ${minReward}`}.`,
      "The authors below wrote the assistant's messages, and nobody has reviewed them. A model's are model-written. " +
        "A policy or a program is listed under the name that it gave. Gymbal wrote the prompts and the tools' " +
        "results, and computed each reward by comparing the result with the goal.",
    ],
    columns: {
      messages: ["messages", "the conversation, up to its last reply"],
      images: ["images", "its pictures, in order"],
      tools: ["string", "the tools' JSON schemas, as JSON"],
      reward: ["number", "1 at the goal, 0 for no gain, -1 for a failure. A judge's is 1 if right, else -1."],
      source: ["string", "the id of its run or judging set"],
    },
    rows: rows(),
  };
}

function unlessMalformed(convert: () => Chat): Chat | null {
  try {
    return convert();
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

async function* recordedIn(store: Store, sources: Sources, ledger: Ledger): AsyncGenerator<Found> {
  for (const set of sources.sets.values()) yield* verdictsIn(store, set, ledger);
  for await (const [source, state] of usableRuns(store, sources, ledger)) {
    const found = conversationsOf(store, source, state);
    if (found.length === 0) ledger.leaveOut("runs with no conversation");
    for (const recorded of found) yield { ...recorded, task: state.task.id, source };
  }
}

/** What models said in a benchmark of judges. */
function* verdictsIn(store: Store, set: JudgingSet, ledger: Ledger): Generator<Found> {
  const pairs = new Map([...pairsOfSet(store, set, ledger)].map(([pair]) => [pair.id, pair]));
  for (const { judge, side, reason, swapped, costs, ...choice } of new JudgingSets(store).choices(set.id)) {
    const [pair, found] = [pairs.get(choice.pair), findAgent(AGENTS.verifiers, judge)];
    if (!pair?.truth) continue;
    // After a second query, the reply on record is to another prompt.
    if (!found || !reason || side === null || costs?.length !== 1) {
      ledger.leaveOut("verdicts that no model gave at its first try");
      continue;
    }
    const read: Recorded["read"] = async () => {
      const shown = swapped ? swapSides(pair) : pair;
      const content = await judgePrompt(store, found.agent, set.bench?.asking.prompts ?? {}, shown);
      return {
        messages: [
          { role: "user", content },
          { role: "assistant", text: reason },
        ],
      };
    };
    const reward = side === closerOf(pair.truth) ? 1 : -1;
    yield { author: found.argument, reward, read, task: pair.truth.task, source: set.id };
  }
}
