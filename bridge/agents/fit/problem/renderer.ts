import type { RenderSettings } from "../../../protocol/settings.ts";
import { memo } from "../../../support/async.ts";
import type { Picture, ProposalRequest, RenderOptions } from "../../agent.ts";
import { type Raster, readRaster, type Size } from "../image/raster.ts";
import type { Budget, DraftLimits } from "./budget.ts";
import { scriptAt } from "./changes.ts";
import type { Point } from "./point.ts";
import { Reporter } from "./reporter.ts";

export type Backend = Pick<ProposalRequest, "render" | "signal" | "report">;

/** One draft, as Blender gave it and decoded. */
export interface Rendered {
  pictures: Picture[];
  views: Raster[];
}

interface Subject {
  script: string;
  goal: Picture[];
  /** Full quality, at which results are judged. */
  settings: RenderSettings;
}

/** Renders the script at a point, from the goal's cameras, and charges the budget. */
export class Renderer {
  /** Siblings share one search, and each puts its own here so that it pays for its part. */
  backend: Backend;
  readonly script: string;
  readonly goal: Picture[];
  readonly settings: RenderSettings;
  readonly reporter = new Reporter();
  /** What the last render at full quality took. */
  fullSeconds: number | null = null;
  readonly #budget: Budget;
  readonly #resizedGoals = new Map<string, Promise<Raster[]>>();

  constructor({ script, goal, settings }: Subject, backend: Backend, budget: Budget) {
    this.script = script;
    this.goal = goal;
    this.settings = settings;
    this.backend = backend;
    this.#budget = budget;
  }

  /** At full quality, even when the budget is spent. Null where the script fails. */
  async full(point: Point): Promise<Picture[] | null> {
    this.report(point);
    const began = Date.now();
    const pictures = await this.#render(point, { ...this.settings, draft: false });
    this.fullSeconds = (Date.now() - began) / 1000;
    return pictures;
  }

  /** Null where the script fails, or the budget is spent and the draft is not `needed`. */
  async draft(point: Point, settings: RenderSettings, needed = false): Promise<Rendered | null> {
    const render = (limits?: DraftLimits) => this.#render(point, { ...settings, ...limits, draft: true });
    const pictures = await (needed ? this.#budget.time(render) : this.#budget.admit(render));
    return pictures && { pictures, views: await this.read(pictures) };
  }

  async views(point: Point, settings: RenderSettings): Promise<Raster[] | null> {
    return (await this.draft(point, settings))?.views ?? null;
  }

  /** Tells whoever watches of the best draft, and of what is being tried. */
  report(tried: Point): void {
    const progress = this.backend.report && this.reporter.progress(tried, this.#budget.used);
    if (progress) this.backend.report?.(progress);
  }

  async #render(point: Point, options: RenderOptions): Promise<Picture[] | null> {
    this.backend.signal.throwIfAborted();
    const cameras = this.goal.map(({ camera }) => camera);
    this.#budget.charge(cameras.length);
    const trial = await this.backend.render(scriptAt(this.script, point), { ...options, cameras });
    if (trial.error?.kind === "timeout") this.#budget.noteTimeout();
    this.report(point);
    return trial.error ? null : trial.views;
  }

  /** The goal at the sizes of some renders. Blender decides how a shorter side is rounded, so none is computed. */
  goalLike(views: Size[]): Promise<Raster[]> {
    const key = views.map(({ width, height }) => `${width}x${height}`).join();
    return memo(this.#resizedGoals, key, () => this.read(this.goal, (own, view) => views[view] ?? own));
  }

  /** In the order of the goal's views, and by default at their own sizes. */
  read(pictures: Picture[], resize = (own: Size, _view: number) => own): Promise<Raster[]> {
    return Promise.all(
      this.goal.map(({ camera }, view) => {
        const picture = pictures.find((each) => each.camera === camera);
        if (!picture) throw new Error(`A candidate has no view from ${camera}.`);
        return readRaster(picture.png, (own) => resize(own, view));
      }),
    );
  }
}
