import { type Raster, readRaster, type Size } from "../../../metrics/raster.ts";
import type { Region, RenderSettings } from "../../../protocol/settings.ts";
import { memo } from "../../../support/async.ts";
import type { Picture, ProposalRequest, RenderOptions } from "../../agent.ts";
import { crop, paste } from "../image/region.ts";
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

/** What a draft renders. */
export interface Framing {
  settings: RenderSettings;
  /** Renders only these regions, in the order of the goal's views. The live view pastes them over the full renders. */
  partial?: { regions: Region[]; full: Picture[] } | undefined;
}

interface Subject {
  script: string;
  goal: Picture[];
  /** Full quality, at which results are judged. */
  settings: RenderSettings;
}

/** Renders the script at a point, from the goal's cameras, and charges the budget. */
export class Renderer {
  /** Siblings share one search. Each sets its own backend here, so that renders are charged to the right one. */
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
  async draft(point: Point, { settings, partial }: Framing, needed = false): Promise<Rendered | null> {
    const regions =
      partial &&
      Object.fromEntries(this.goal.map(({ camera }, view) => [camera, partial.regions[view] as Region]));
    const render = (limits?: DraftLimits) =>
      this.#render(point, { ...settings, ...limits, regions, draft: true });
    const pictures = await (needed ? this.#budget.time(render) : this.#budget.admit(render));
    if (!pictures) return null;
    const views = cropAll(await this.read(pictures), partial?.regions);
    if (!partial || !this.backend.report) return { pictures, views };
    const pasted = partial.regions.map(async (region, view) => {
      const { camera, png } = this.#pictureOf(pictures, view);
      return { camera, png: await paste(png, region, this.#pictureOf(partial.full, view).png) };
    });
    return { pictures: await Promise.all(pasted), views };
  }

  async views(point: Point, settings: RenderSettings): Promise<Raster[] | null> {
    return (await this.draft(point, { settings }))?.views ?? null;
  }

  /** Reports the best draft and the value being tried to the live view. */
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
      this.goal.map((_, view) => readRaster(this.#pictureOf(pictures, view).png, (own) => resize(own, view))),
    );
  }

  #pictureOf(pictures: Picture[], view: number): Picture {
    const wanted = this.goal[view]?.camera;
    const picture = pictures.find(({ camera }) => camera === wanted);
    if (!picture) throw new Error(`A candidate has no view from ${wanted}.`);
    return picture;
  }
}

export function cropAll(views: Raster[], regions: Region[] | undefined): Raster[] {
  return regions ? regions.map((region, view) => crop(views[view] as Raster, region)) : views;
}
