import { setImmediate } from "node:timers/promises";
import sharp from "sharp";
import { type Raster, readRaster, type Size, scaledTo } from "../../../metrics/raster.ts";
import { regionOf } from "../../../metrics/statistics.ts";
import type { Box } from "../../../protocol/picture-goal.ts";
import type { RenderSettings } from "../../../protocol/settings.ts";
import { memo } from "../../../support/async.ts";
import type { GoalPicture, Picture, ProposalRequest, RenderOptions } from "../../agent.ts";
import type { Budget, DraftLimits } from "./budget.ts";
import { scriptAt } from "./changes.ts";
import type { Draft } from "./drafts.ts";
import type { Point } from "./point.ts";
import { Reporter } from "./reporter.ts";

export type Backend = Pick<ProposalRequest, "render" | "signal" | "report">;

/** One draft, as Blender gave it and decoded. */
export interface Rendered {
  pictures: Picture[];
  views: Raster[];
}

/** `full` are full renders of a point nearby. */
interface Drafting {
  draft: Pick<Draft, "settings" | "box">;
  full: Picture[];
}

interface Subject {
  script: string;
  goal: GoalPicture[];
  /** Full quality, at which results are judged. */
  settings: RenderSettings;
}

/** Renders the script at a point, from the goal's cameras, and charges the budget. */
export class Renderer {
  /** Siblings share one search. Each sets its own backend here, so that renders are charged to the right one. */
  backend: Backend;
  readonly script: string;
  readonly goal: GoalPicture[];
  readonly settings: RenderSettings;
  readonly reporter = new Reporter();
  /** What the last render at full quality took. */
  fullSeconds: number | null = null;
  /** False from the search's first step on. */
  isProbing = true;
  readonly #budget: Budget;
  readonly #resizedGoals = new Map<string, Promise<Raster[]>>();
  readonly #sizes = new WeakMap<Picture, Promise<Size>>();
  /** Settles once the draft that was asked for last has had its turn. */
  #lastTurn: Promise<unknown> = Promise.resolve();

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

  /**
   * Null where the script fails, or the budget is spent and the draft is not `needed`. Drafts run side by side, but come
   * back in the order in which they were asked for, so that the search does not depend on which worker was faster.
   */
  async draft(point: Point, drafting: Drafting, needed = false): Promise<Rendered | null> {
    const rendered = this.#draft(point, drafting, needed);
    // The pause lets the caller of the draft before this one ask for its next.
    this.#lastTurn = Promise.allSettled([this.#lastTurn, rendered]).then(() => setImmediate());
    await this.#lastTurn;
    return rendered;
  }

  async #draft(point: Point, { draft, full }: Drafting, needed: boolean): Promise<Rendered | null> {
    const { settings, box } = draft;
    const [around] = full;
    const size = box && around && scaledTo(await this.#sizeOf(around), settings.resolution);
    const regions = size && { [around.camera]: regionOf(withMargin(box), size) };
    const render = (limits?: DraftLimits) =>
      this.#render(point, { ...settings, ...limits, regions, draft: true, isProbe: this.isProbing });
    const pictures = await (needed ? this.#budget.time(render) : this.#budget.admit(render));
    if (!pictures) return null;
    const views = await this.read(pictures);
    if (!size || !this.backend.report) return { pictures, views };
    // The rest of the draft is black, so whoever watches sees its region over a full render.
    return { pictures: [await paste(this.#pictureOf(pictures, 0), box, around)], views };
  }

  async views(point: Point, settings: RenderSettings): Promise<Raster[] | null> {
    return (await this.draft(point, { draft: { settings }, full: [] }))?.views ?? null;
  }

  /** Reports the best draft and the value being tried to the live view. */
  report(tried: Point): void {
    const progress = this.backend.report && this.reporter.progress(tried, this.#budget.used, this.script);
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

  #sizeOf(picture: Picture): Promise<Size> {
    return memo(this.#sizes, picture, () => sharp(picture.png).metadata());
  }

  #pictureOf(pictures: Picture[], view: number): Picture {
    const wanted = this.goal[view]?.camera;
    const picture = pictures.find(({ camera }) => camera === wanted);
    if (!picture) throw new Error(`A candidate has no view from ${wanted}.`);
    return picture;
  }
}

async function paste({ camera, png }: Picture, box: Box, onto: Picture): Promise<Picture> {
  const { width, height } = await sharp(png).metadata();
  const region = regionOf(box, { width, height });
  const input = await sharp(png).extract(region).png({ compressionLevel: 0 }).toBuffer();
  const pasted = sharp(onto.png)
    .resize(width, height, { fit: "fill" })
    .composite([{ input, left: region.left, top: region.top }]);
  return { camera, png: await pasted.removeAlpha().png({ compressionLevel: 1 }).toBuffer() };
}

/** A region's border is denoised badly, and its size may be rounded another way than Blender's. */
function withMargin({ left, top, width, height }: Box): Box {
  const margin = 0.015;
  return {
    left: Math.max(0, left - margin),
    top: Math.max(0, top - margin),
    width: width + 2 * margin,
    height: height + 2 * margin,
  };
}
