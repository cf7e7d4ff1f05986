import { PRIORITY } from "../blender/priority.ts";
import {
  type Cause,
  type Explanation,
  GOAL_SCENE,
  type GoalValues,
  type LightShare,
  type RunCauses,
  type SurfaceMap,
} from "../protocol/explanation.ts";
import { searchSettings } from "../protocol/run-config.ts";
import type { RunNode, RunState } from "../protocol/run-state.ts";
import { explain } from "../scoring/explain/explain.ts";
import { judgeValues } from "../scoring/explain/goal-values.ts";
import { type ScriptValues, valuesOfScript } from "../scoring/explain/script-values.ts";
import { findLightShares, mapSurfaces, type Pictured } from "../scoring/explain/surfaces.ts";
import { nullIfScriptFails, ScriptFailure, type TraceOptions } from "../scoring/explain/trace.ts";
import type { Scene } from "../scoring/scene.ts";
import { exactVersion } from "../scoring/version.ts";
import { InputError } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import { nodeNamed } from "./nodes.ts";
import { sceneOfRun, type TaskServices } from "./own-task.ts";

/** `of` is the node whose picture it is, or `GOAL_SCENE`. */
type AskedView = { camera: string; of?: string };
type Ran = RunNode & { script: string };

/** Explains the nodes of one run, as the run stands when this is made. It adds nothing to the run. */
export class RunExplainer {
  readonly #services: TaskServices;
  readonly #run: RunState;
  readonly #signal: AbortSignal | undefined;
  #scene: Promise<Scene> | undefined;

  constructor(services: TaskServices, runId: string, signal?: AbortSignal) {
    this.#services = services;
    this.#run = services.store.runs.state(runId);
    this.#signal = signal;
  }

  /** The node against its parent, or `script` against the node. */
  async explain(nodeId: string, script?: string): Promise<Explanation> {
    const node = nodeNamed(this.#run, nodeId);
    if (script !== undefined) return this.#explain(script, node, PRIORITY.interactive);
    if (node.script === null || node.parent === null) return { changes: [], causes: [], error: null };
    if (node.error) return { changes: [], causes: [], error: node.error };
    return this.#explain(node.script, nodeNamed(this.#run, node.parent), PRIORITY.interactive);
  }

  async surfaces(nodeId: string, view: AskedView): Promise<SurfaceMap> {
    const [scene, pictured] = await this.#pictured(nodeId, view);
    return mapSurfaces(scene, pictured, this.#options(scene, PRIORITY.interactive)).catch(asInputError);
  }

  async lights(
    nodeId: string,
    { x, y, ...view }: AskedView & { x: number; y: number },
  ): Promise<LightShare[]> {
    const [scene, pictured] = await this.#pictured(nodeId, view);
    const options = this.#options(scene, PRIORITY.interactive);
    return findLightShares(scene, { ...pictured, x, y }, options).catch(asInputError);
  }

  async #pictured(nodeId: string, { camera, of = nodeId }: AskedView): Promise<[Scene, Pictured]> {
    const scriptOf = (id: string): string => {
      const { script, error } = nodeNamed(this.#run, id);
      if (script === null || error) throw new InputError(`${id} has no script that runs, and so no picture.`);
      return script;
    };
    const script = scriptOf(nodeId);
    const scene = await this.#openScene();
    const { goalScript, info } = scene.task;
    if (!info.cameras.includes(camera)) throw new InputError(`The views are ${info.cameras.join(", ")}.`);
    if (of !== GOAL_SCENE) return [scene, { script, camera, shown: { script: scriptOf(of) } }];
    if (goalScript === null) throw new InputError("This task has no goal script, and so no goal scene.");
    return [scene, { script, camera, shown: { script: goalScript, author: "task" } }];
  }

  /** Begins no new node after `until`, a time in milliseconds, and says how many are left. */
  async causes(until: number): Promise<RunCauses> {
    const { done, pending } = await this.#eachCandidate<Cause[]>(
      "causes",
      until,
      async ({ script, parent }) => {
        const { causes, error } = await this.#explain(
          script,
          nodeNamed(this.#run, parent ?? ""),
          PRIORITY.thumbnail,
        );
        if (error) throw new ScriptFailure(error);
        return causes;
      },
    );
    return { nodes: Object.fromEntries(done), pending };
  }

  /** Reads the goal script, so it is for the researcher alone. */
  async goalValues(until: number): Promise<GoalValues> {
    const scene = await this.#openScene();
    const { goalScript } = scene.task;
    if (goalScript === null) return { values: null, pending: 0 };
    const options = this.#options(scene, PRIORITY.thumbnail);
    const goal = await valuesOfScript(scene, goalScript, { ...options, author: "task" }).catch(asInputError);
    const { done, pending } = await this.#eachCandidate<ScriptValues>("values", until, ({ script }) =>
      valuesOfScript(scene, script, options),
    );
    return { values: judgeValues(goal, done), pending };
  }

  /** Each node's answer is cached separately, so that asking again opens no scene and repeats no failure. */
  async #eachCandidate<Answer>(what: string, until: number, find: (node: Ran) => Promise<Answer>) {
    const { cache } = this.#services.store;
    const { config, createdAt, nodes } = this.#run;
    const done: [id: string, Answer][] = [];
    let pending = 0;
    for (const node of nodes.values()) {
      if (node.parent === null || !hasRun(node)) continue;
      const key = hashOf("explained", exactVersion(), what, config, createdAt, node.id, node.script);
      let kept = cache.get<{ answer: Answer | null }>(key);
      if (!kept && Date.now() < until) {
        kept = { answer: await find(node).catch(nullIfScriptFails) };
        cache.put(key, kept);
      }
      if (!kept) pending++;
      else if (kept.answer !== null) done.push([node.id, kept.answer]);
    }
    return { done, pending };
  }

  /** A script that mends a broken one is compared with the last one before it that ran. */
  async #explain(script: string, parent: RunNode, priority: number): Promise<Explanation> {
    if (!hasRun(parent) && parent.parent !== null)
      return this.#explain(script, nodeNamed(this.#run, parent.parent), priority);
    const scene = await this.#openScene();
    const against = parent.script ?? scene.task.startScript;
    const isRendered = [...this.#run.nodes.values()].some((node) => node.script === script);
    return explain(scene, { script, against, isRendered, ...this.#options(scene, priority) });
  }

  #options(scene: Scene, priority: number): TraceOptions {
    const { config } = this.#run;
    return {
      settings: searchSettings(config),
      cameras: config.inputCameras ?? scene.task.info.inputCameras,
      timeoutSeconds: config.timeoutSeconds,
      signal: this.#signal,
      priority,
    };
  }

  #openScene(): Promise<Scene> {
    this.#scene ??= sceneOfRun(this.#services, this.#run, this.#signal);
    return this.#scene;
  }
}

function hasRun(node: RunNode): node is Ran {
  return node.script !== null && node.error === null && node.rendering !== null;
}

function asInputError(error: unknown): never {
  throw error instanceof ScriptFailure
    ? new InputError(`The script cannot be traced. ${error.message}`)
    : error;
}
