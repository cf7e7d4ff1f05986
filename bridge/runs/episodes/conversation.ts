import { UnusableReply } from "../../agents/ask.ts";
import type { ToolAgent } from "../../agents/definition.ts";
import { inputIou, inputLoss } from "../../agents/tools/input-loss.ts";
import { parseInput, specOf } from "../../agents/tools/native-calls.ts";
import { scriptOf, tryScript } from "../../agents/tools/try-script.ts";
import { PRIORITY } from "../../blender/priority.ts";
import { ContextFullError } from "../../models/errors.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { ToolCall } from "../../protocol/query.ts";
import type { Call, RunState, Turn } from "../../protocol/run-state.ts";
import { hasRendered } from "../../protocol/run-summary.ts";
import { callsOf, replyOf, turnsUpTo, unheard } from "../../protocol/transcript.ts";
import { memo } from "../../support/async.ts";
import { InputError } from "../../support/errors.ts";
import { briefOf, readBrief } from "../agent-inputs.ts";
import { nodeNamed } from "../nodes.ts";
import { storeParts } from "../prompt-parts.ts";
import { BudgetSpent, type Queries } from "../queries.ts";
import type { Stepper } from "../search/stepper.ts";
import type { Episode } from "./episode.ts";
import { historyOf, omitMore } from "./history.ts";
import { budgetLeft, checkLimits, limitWarning } from "./limits.ts";
import { messagesFor, patchOf, submittedIn } from "./messages.ts";

interface Parts {
  agent: ToolAgent;
  episode: Episode;
  queries: Queries;
  stepper: Stepper;
  signal: AbortSignal;
}

/**
 * Drives the built-in tool agent. Like the tree search, it has no state of its own: it reads the run's state, and does
 * what is missing. Starting, resuming and branching thus share one code path, and no reply is paid for twice.
 */
export class Conversation {
  readonly #parts: Parts;
  readonly #losses = new Map<string, Promise<number | null>>();
  readonly #revisions = new Map<string, Promise<unknown>>();
  #holding = new AbortController();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get #state(): RunState {
    return this.#parts.episode.state;
  }

  /** Resolves once the agent has submitted. Throws `BudgetSpent` at a limit. */
  async run(): Promise<void> {
    const { episode, signal } = this.#parts;
    // Score the nodes that were left without a score when the run stopped.
    for (const node of this.#state.nodes.values())
      if (node.rendering) episode.recorder.score(node.id, signal).catch(() => {});
    for (;;) {
      signal.throwIfAborted();
      this.#holding = new AbortController();
      const { signal: reconsidered } = this.#holding;
      await this.#renderRevisions();
      await this.#select();
      const goesOn = await this.#advance().catch((error) => {
        if (error !== reconsidered.reason) throw error;
      });
      if (goesOn === false && !reconsidered.aborted) return;
    }
  }

  /** Call after recording an intervention. A query or call that is under way is kept. */
  reconsider(): void {
    this.#holding.abort();
    this.#renderRevisions().catch(() => {});
  }

  async settled(): Promise<void> {
    await Promise.allSettled(this.#revisions.values());
  }

  /** Does the next thing. False where there is none. */
  async #advance(): Promise<boolean> {
    const state = this.#state;
    const turn = state.turns.get(state.head ?? "");
    const reply = turn && replyOf(state, turn);
    if (turn && !reply) {
      // A turn's message is fixed when it begins, so one that is still unanswered gives way to a turn with the new words.
      if (unheard(state).length > 0) await this.#begin(state.turns.get(turn.after ?? ""));
      else await this.#ask(turn);
      return true;
    }
    const done = turn ? callsOf(state, turn).filter(({ result }) => result).length : 0;
    const next = reply?.calls?.[done];
    if (turn && next) await this.#call(turn, next, `${turn.id}.${done + 1}`);
    else if (turn && submittedIn(state, turn) && unheard(state).length === 0) return false;
    else await this.#begin(turn);
    return true;
  }

  async #begin(last: Turn | undefined): Promise<void> {
    const { agent, episode, queries, stepper, signal } = this.#parts;
    const { log, blobs } = episode.recorder;
    checkLimits(this.#state);
    queries.checkBudget();
    const beforeLast = this.#state.turns.get(last?.after ?? "");
    if (last?.calls.length === 0 && beforeLast?.calls.length === 0 && unheard(this.#state).length === 0) {
      throw new BudgetSpent(
        "The model called no tool in two replies. If it has no tool calls, use one-shot.",
      );
    }
    if (last) stepper.iterationFinished();
    await this.#hold("query");
    const opening = last
      ? []
      : await agent.opening(await readBrief(blobs, briefOf(this.#state)), episode.context({ signal }));
    const stored = await storeParts(blobs, opening);
    this.#holding.signal.throwIfAborted();
    const words = [...messagesFor(this.#state, last), ...limitWarning(this.#state)];
    log.append({
      type: "turn.started",
      turn: `t${this.#state.turns.size + 1}`,
      after: last?.id ?? null,
      message: [...stored, ...words.map((text) => ({ type: "text" as const, text }))],
    });
  }

  async #ask(turn: Turn): Promise<void> {
    const { agent, episode, queries, signal } = this.#parts;
    const { log, blobs } = episode.recorder;
    const prompt = {
      system: agent.system(episode.tools.map(({ name }) => name)),
      messages: await historyOf(this.#state, blobs, turn),
      tools: episode.tools.map(specOf),
    };
    try {
      await queries.ask(turn.id, { key: "reply", role: "agent", model: agent.model, prompt }, signal);
    } catch (error) {
      if (error instanceof UnusableReply) {
        if (unheard(this.#state).length > 0) return;
        checkLimits(this.#state);
        throw new BudgetSpent(`${error.message} ${error.failure.hint}`);
      }
      if (!(error instanceof ContextFullError) || turn.after === null) throw error;
      const omitted = omitMore(turn.omitted, turnsUpTo(this.#state, turn.after).length);
      if (!omitted)
        throw new BudgetSpent(
          `The model's context is full, even with all earlier turns summarised. ${error.message}`,
        );
      log.append({ type: "turn.shortened", turn: turn.id, omitted });
    }
  }

  async #call(turn: Turn, { name: tool, input }: ToolCall, id: string): Promise<void> {
    const { episode, stepper, signal } = this.#parts;
    if (tool !== "submit") checkLimits(this.#state, "call");
    if (!this.#state.calls.has(id)) {
      const script = tool === tryScript.name ? this.#scriptOf(input) : undefined;
      episode.recorder.log.append({ type: "call.added", call: id, turn: turn.id, tool, input, script });
    }
    await this.#hold("call");
    const { edited, script = "" } = this.#state.calls.get(id) as Call;
    const options = { signal, secondsLeft: budgetLeft(this.#state).seconds };
    try {
      await episode.run(id, options, async (context) => {
        const given = parseInput(input);
        if (!edited) return episode.tool(tool).run(given, context);
        const { value, pictures } = await episode
          .tool(tool)
          .run({ ...given, edits: undefined, script }, context);
        return {
          value: { ...value, changedByThePerson: patchOf(this.#scriptOf(input) ?? "", script) },
          pictures,
        };
      });
    } catch (error) {
      // An error that is on record goes back to the model as the result.
      if (!this.#state.calls.get(id)?.result) throw error;
    }
    const made = this.#state.nodes.get(this.#state.calls.get(id)?.node ?? "");
    if (made?.error) stepper.candidateFailed(made.id);
  }

  /** Undefined where the call is wrong, which its result will say. */
  #scriptOf(input: string): string | undefined {
    try {
      return scriptOf(parseInput(input), (id) => nodeNamed(this.#state, id).script ?? "");
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }

  #hold(stage: "query" | "call"): Promise<void> {
    return this.#parts.stepper.hold(stage, AbortSignal.any([this.#parts.signal, this.#holding.signal]));
  }

  /** Selects the submitted candidate, or else the one on the current branch that is closest in the input views. */
  async #select(): Promise<void> {
    const { episode, signal } = this.#parts;
    const state = this.#state;
    const line = turnsUpTo(state, state.head);
    const submitted = line.slice(-1).flatMap((turn) => submittedIn(state, turn) ?? []);
    const made = line.flatMap((turn) => callsOf(state, turn).flatMap(({ node }) => node ?? []));
    const revisions = [...state.nodes.values()].flatMap(({ id, revises }) => (revises ? id : []));
    const context = episode.context({ signal });
    let best = { id: START_NODE, loss: Infinity };
    for (const id of submitted.length > 0 ? submitted : [START_NODE, ...made, ...revisions]) {
      if (!hasRendered(nodeNamed(state, id))) continue;
      const loss = await memo(this.#losses, id, async () => {
        const { views } = await context.candidate(id);
        // By PL, an empty stage beats a thin object that is slightly out of place.
        const iou = await inputIou(views, context);
        return iou === undefined ? inputLoss(views, await context.goal()) : 1 - iou;
      });
      // A goal in words gives no loss, and then the latest counts.
      if (loss === null || loss < best.loss) best = { id, loss: loss ?? Infinity };
    }
    episode.select(best.id);
  }

  /** Renders a person's edits at once, even while the run is paused or the model is thinking. */
  async #renderRevisions(): Promise<void> {
    const { episode, signal } = this.#parts;
    const { recorder } = episode;
    const render = async (id: string): Promise<void> => {
      await recorder.render(id, { signal, priority: PRIORITY.interactive });
      recorder.score(id, signal).catch(() => {});
    };
    const waiting = [...this.#state.nodes.values()].filter(({ revises, rendering }) => revises && !rendering);
    await Promise.all(waiting.map(({ id }) => memo(this.#revisions, id, () => render(id))));
  }
}
