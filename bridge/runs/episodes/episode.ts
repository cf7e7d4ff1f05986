import { TOOLS } from "../../agents/tools/list.ts";
import { partsOf } from "../../agents/tools/result-parts.ts";
import type { Outcome, Tool, ToolContext, ToolResult } from "../../agents/tools/tool.ts";
import type { PromptInput } from "../../models/model.ts";
import type { Failure } from "../../protocol/evaluation.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { RunState } from "../../protocol/run-state.ts";
import { hasRendered } from "../../protocol/run-summary.ts";
import { explain } from "../../scoring/explain/explain.ts";
import { InputError, messageOf, SetupError } from "../../support/errors.ts";
import { nodeNamed } from "../nodes.ts";
import { storeParts } from "../prompt-parts.ts";
import type { Recorder } from "../recorder.ts";
import { trialRenderer } from "../trial-render.ts";
import { CallMeter } from "./call-meter.ts";

/** Maximum length of a tool result's JSON, as recorded and as sent to the built-in agent. */
export const RESULT_CHARACTERS = 40_000;

export interface CallOptions {
  signal: AbortSignal;
  secondsLeft?: number;
}

export function toolsOf({ config, task }: RunState): Tool[] {
  return TOOLS.filter(
    ({ name, needsPictures, needsSameSubject }) =>
      config.tools?.includes(name) &&
      !(needsPictures && task.goal === "text") &&
      !(needsSameSubject && task.reference),
  );
}

/**
 * A task, a set of tools and a log: what the built-in tool agent, MCP, `--system` and training share.
 * Every candidate is scored on all views, and no tool is given those scores.
 */
export class Episode {
  readonly recorder: Recorder;
  readonly tools: Tool[];
  readonly #renders = new Set<Promise<unknown>>();

  /** The recorder has been prepared. */
  constructor(recorder: Recorder) {
    this.recorder = recorder;
    this.tools = toolsOf(recorder.log.state);
  }

  get state(): RunState {
    return this.recorder.log.state;
  }

  /** Records and runs a call that belongs to no turn. Rejects with what was recorded as its error. */
  call(
    tool: string,
    input: unknown,
    options: CallOptions,
    work = (context: ToolContext) => this.tool(tool).run(input, context),
  ): Promise<ToolResult> {
    const call = `call${this.state.calls.size + 1}`;
    this.recorder.log.append({ type: "call.added", call, turn: null, tool, input: JSON.stringify(input) });
    return this.run(call, options, work);
  }

  tool(name: string): Tool {
    const tool = this.tools.find((known) => known.name === name);
    if (tool) return tool;
    throw new InputError(
      `There is no tool "${name}" in this run. It has ${this.tools.map(({ name }) => name).join(", ")}.`,
    );
  }

  /** Runs a recorded call, and records its result. A call interrupted by a stop or a machine fault stays open. */
  async run(
    call: string,
    options: CallOptions,
    work: (context: ToolContext) => Promise<ToolResult>,
  ): Promise<ToolResult> {
    const { log, blobs } = this.recorder;
    const began = Date.now();
    const meter = new CallMeter(log, call);
    const finish = async (parts: PromptInput[], isError: boolean): Promise<void> => {
      const content = await storeParts(blobs, parts);
      log.append({
        type: "call.finished",
        call,
        content,
        isError,
        ms: Date.now() - began,
        renders: meter.renders,
      });
    };
    log.append({ type: "call.started", call });
    const result = await work(meter.watching(this.context(options, call))).catch(async (error) => {
      if (!options.signal.aborted && !(error instanceof SetupError))
        await finish([{ type: "text", text: messageOf(error).slice(0, RESULT_CHARACTERS) }], true);
      throw error;
    });
    await finish(partsOf(result, RESULT_CHARACTERS), false);
    return result;
  }

  context({ signal, secondsLeft = Infinity }: CallOptions, call?: string): ToolContext {
    const { recorder } = this;
    const { scene, settings, info } = recorder.scorer;
    const { seed, timeoutSeconds } = this.state.config;
    const cameras = info.inputCameras;
    return {
      ...{ signal, secondsLeft, seed, settings, cameras },
      isOnStage: info.stage !== undefined && !info.stage.noSilhouette,
      camerasMove: scene.camerasMove,
      goal: () => recorder.goalPictures(),
      viewDistance: () => recorder.scorer.viewDistance(),
      largeGoal: () => recorder.largeGoal(signal),
      script: (id) => nodeNamed(this.state, id).script ?? "",
      candidate: async (id) => {
        const node = nodeNamed(this.state, id);
        if (!hasRendered(node)) throw new InputError(`The script of ${id} has not run. Name one that has.`);
        return { ...(await recorder.candidate(id)), parent: node.parent };
      },
      add: (script, facts) => this.add(script, { ...facts, call }, signal),
      render: trialRenderer(recorder, signal),
      explain: (script, against) =>
        explain(scene, {
          script,
          against,
          settings,
          cameras,
          signal,
          timeoutSeconds,
          isRendered: true,
          isQuick: true,
        }),
      async inBlender(script, request) {
        const result = await scene.run<typeof request.kind>(
          { ...request, script, settings },
          { signal, timeoutSeconds },
        );
        if (result.error) throw new InputError(result.error.message);
        return { images: result.images, value: result.value };
      },
      submit: async (id) => {
        await Promise.allSettled(this.#renders);
        if (!this.select(id)) throw new InputError(`The script of ${id} failed. Submit one that ran.`);
      },
    };
  }

  /** Makes a script the next candidate, and renders its input views. Its scores follow by themselves. */
  async add(
    script: string,
    { parent = START_NODE, ...facts }: { parent?: string; note?: string; renders?: number; call?: string },
    signal: AbortSignal,
  ): Promise<Outcome> {
    const { recorder, state } = this;
    nodeNamed(state, parent);
    // A call that was cut short, and runs again, may have made its candidate already.
    const earlier = state.nodes.get(state.calls.get(facts.call ?? "")?.node ?? "");
    const id = earlier?.script === script ? earlier.id : this.#nextId();
    if (id !== earlier?.id) recorder.propose({ id, parent, origin: "generator", script, ...facts });
    // A reward waits for every view, so there one job is quicker than two.
    const rendering = recorder.render(id, { signal, inputsFirst: !state.config.training });
    this.#renders.add(rendering);
    const { error, output, warnings = [] } = await rendering.finally(() => this.#renders.delete(rendering));
    // An error comes up in `scored()`.
    recorder.score(id, signal).catch(() => {});
    return { ...(await recorder.candidate(id)), error, output, warnings };
  }

  /** Makes a failure to give a script the next candidate. Returns its id. */
  addFailure(error: Failure, { parent, note }: { parent: string; note: string }): string {
    const node = this.#nextId();
    this.recorder.log.append(
      { type: "node.added", node, parent, iteration: null, origin: "generator" },
      { type: "node.proposed", node, script: null, edits: [], note, renders: 0, error },
    );
    return node;
  }

  #nextId(): string {
    return `c${[...this.state.nodes.values()].filter(({ origin }) => origin === "generator").length + 1}`;
  }

  /** False, with the selection left as it was, where that script failed. */
  select(id: string): boolean {
    const works = hasRendered(nodeNamed(this.state, id));
    if (works && this.state.selected !== id) this.recorder.log.append({ type: "run.selected", node: id });
    return works;
  }
}
