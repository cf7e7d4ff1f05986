import type { RenderSettings } from "../../protocol/settings.ts";
import { sha256 } from "../../support/hash.ts";
import type { Picture, ProposalRequest } from "../agent.ts";
import { type Bands, bandsOf, difference, products, subtract, weigh } from "./bands.ts";
import { type Point, scriptAt } from "./point.ts";
import { type Raster, readRaster } from "./raster.ts";

/** One small render of every input view, set against the goal. */
export interface Sample {
  point: Point;
  views: Raster[];
  bands: Bands;
  residual: Bands;
  loss: number;
}

export interface Plan {
  draft: RenderSettings;
  /** The first step of a finite difference, along an axis. */
  probe: number;
  /** The share of the iteration's renders or time that is gone. */
  used(renders: number): number;
}

/** Renders points small, all with the same noise, and keeps count. */
export class Lab {
  /** The sibling whose turn it is: renders are charged to it. */
  request: ProposalRequest;
  readonly plan: Plan;
  /** What the goal would look like as a draft. */
  target: Raster[] = [];
  #targetBands: Bands = bandsOf([]);
  readonly #tried = new Set<string>();
  renders = 0;

  constructor(request: ProposalRequest, plan: Plan) {
    this.request = request;
    this.plan = plan;
  }

  get used(): number {
    return this.plan.used(this.renders);
  }

  /**
   * A draft differs from a shrunken full render by noise, filtering and missing denoising. Where both are
   * known for one point, the same difference is added to the goal, and so cancels near that point.
   */
  async calibrate(point: Point, full: Picture[]): Promise<Sample | null> {
    const drafts = await this.#draft(point);
    if (!drafts) return null;
    const [goal, shrunken] = await Promise.all([this.#read(this.request.brief.goal), this.#read(full)]);
    this.target = drafts.map(({ side, data }, i) => ({
      side,
      data: subtract(data, subtract(shrunken[i]?.data ?? data, goal[i]?.data ?? data)),
    }));
    this.#targetBands = bandsOf(this.target);
    return this.#sample(point, drafts);
  }

  /** Null where the script fails there, or the budget is spent. */
  async evaluate(point: Point): Promise<Sample | null> {
    const drafts = this.used < 1 ? await this.#draft(point) : null;
    return drafts && this.#sample(point, drafts);
  }

  /** Those that are new and that render, the best first. */
  async evaluateAll(points: Point[]): Promise<Sample[]> {
    const fresh = points.filter((point) => {
      const key = sha256(scriptAt(this.request.parent.script, point));
      return !this.#tried.has(key) && this.#tried.add(key);
    });
    const samples = await Promise.all(fresh.map((point) => this.evaluate(point)));
    return samples.filter((sample) => sample !== null).sort((a, b) => a.loss - b.loss);
  }

  async render(point: Point, settings: RenderSettings): Promise<Picture[] | null> {
    const { brief, parent, signal } = this.request;
    signal.throwIfAborted();
    const cameras = brief.goal.map(({ camera }) => camera);
    this.renders += cameras.length;
    const trial = await this.request.render(scriptAt(parent.script, point), { ...settings, cameras });
    return trial.error ? null : trial.views;
  }

  async #draft(point: Point): Promise<Raster[] | null> {
    const views = await this.render(point, this.plan.draft);
    return views && this.#read(views);
  }

  #read(pictures: Picture[]): Promise<Raster[]> {
    return Promise.all(
      this.request.brief.goal.map(({ camera }) => {
        const picture = pictures.find((view) => view.camera === camera);
        if (!picture) throw new Error(`A candidate has no view from ${camera}.`);
        return readRaster(picture.png, this.plan.draft.resolution);
      }),
    );
  }

  #sample(point: Point, views: Raster[]): Sample {
    const bands = bandsOf(views);
    const residual = difference(bands, this.#targetBands);
    return { point, views, bands, residual, loss: weigh(products(residual, residual)) };
  }
}

export function better(a: Sample, b: Sample | null | undefined): Sample {
  return b && b.loss < a.loss ? b : a;
}
