import { scriptIn } from "../../../agents/one-shot.ts";
import { submit } from "../../../agents/tools/submit.ts";
import type { ToolResult } from "../../../agents/tools/tool.ts";
import type { Action, Observation, Rollout, StartEpisode, StepResult } from "../../../protocol/episodes.ts";
import type { Metrics } from "../../../protocol/evaluation.ts";
import { START_NODE } from "../../../protocol/events.ts";
import { LIMITS } from "../../../protocol/limits.ts";
import { InputError } from "../../../support/errors.ts";
import { nodeNamed } from "../../nodes.ts";
import type { Episode } from "../episode.ts";
import { observe } from "./observation.ts";
import { FAILURE_REWARD, rewardOfScore } from "./reward.ts";

/** What an action did. `node` is the candidate that it made or submitted. */
interface Effect {
  node: string | null;
  result?: ToolResult;
  refusal?: string;
  submitted?: boolean;
}

/** An episode in steps, each with its reward. Take one step at a time. */
export class TrainingEpisode {
  readonly episode: Episode;
  /** So far. */
  outcome: Omit<Rollout, "run"> = { reward: null, steps: 0, node: null, error: null };
  readonly #withMessages: StartEpisode["messages"];

  constructor(episode: Episode, withMessages: StartEpisode["messages"]) {
    this.episode = episode;
    this.#withMessages = withMessages;
  }

  observe(error: Observation["error"] = null, result?: ToolResult): Promise<Observation> {
    const { node, steps } = this.outcome;
    const candidate = node ?? START_NODE;
    return observe(this.episode, { candidate, error, result, steps, withMessage: this.#withMessages });
  }

  /** A fault of the machine rejects, and counts as no step. */
  async step(action: Action, signal: AbortSignal): Promise<StepResult> {
    const start = await this.#metricsOf(START_NODE, signal);
    const { node, result, refusal, submitted = false } = await this.#act(action, signal);
    const failure = node === null ? null : nodeNamed(this.episode.state, node).error;
    const metrics = node === null || failure ? null : await this.#metricsOf(node, signal);
    const score = node === null ? null : nodeNamed(this.episode.state, node).score;
    const disqualified = score?.disqualified || null;
    const reward = failure ? FAILURE_REWARD : score && rewardOfScore(score, start);

    const steps = this.outcome.steps + 1;
    const error = failure?.message.split("\n")[0]?.slice(0, 300) ?? null;
    this.outcome = node === null ? { ...this.outcome, steps } : { reward, steps, node, error };
    const { maxSteps } = this.episode.state.config;
    const terminated = submitted || maxSteps === 1;
    const shown = refusal === undefined ? failure : { kind: "tool" as const, message: refusal, line: null };
    return {
      observation: await this.observe(shown, result),
      ...{ reward, terminated, truncated: !terminated && steps === maxSteps },
      info: { steps, pl: metrics?.pl ?? null, startPl: start.pl, disqualified },
    };
  }

  async #act(action: Action, signal: AbortSignal): Promise<Effect> {
    const { episode } = this;
    if ("tool" in action) return this.#call(action, signal);
    const last = nodeNamed(episode.state, this.outcome.node ?? START_NODE);
    const parent = last.script === null ? (last.parent ?? START_NODE) : last.id;
    const script = "script" in action ? action.script : scriptIn(action.reply);
    const note = "reply" in action ? action.reply.slice(0, LIMITS.note.characters) : "";
    if (script !== null) return { node: (await episode.add(script, { parent, note }, signal)).id };
    const error = { kind: "unparsable-reply" as const, message: "The reply holds no script.", line: null };
    return { node: episode.addFailure(error, { parent, note }) };
  }

  async #call({ tool, input }: Extract<Action, { tool: string }>, signal: AbortSignal): Promise<Effect> {
    const { episode } = this;
    try {
      const result = await episode.call(tool, input, { signal });
      if (tool === submit.name) return { result, node: episode.state.selected, submitted: true };
      return { result, node: [...episode.state.calls.values()].at(-1)?.node ?? null };
    } catch (error) {
      if (error instanceof InputError) return { node: null, refusal: error.message };
      throw error;
    }
  }

  async #metricsOf(id: string, signal: AbortSignal): Promise<Metrics & { pl: number }> {
    await this.episode.recorder.score(id, signal);
    const metrics = nodeNamed(this.episode.state, id).score?.metrics;
    if (typeof metrics?.pl !== "number") throw new Error(`${id} of ${this.episode.state.task.id} has no PL.`);
    return { ...metrics, pl: metrics.pl };
  }
}
