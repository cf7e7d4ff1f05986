import type { Failure } from "../../bridge/protocol/evaluation.ts";
import { decodeGeometry, type SceneGeometry } from "../../bridge/protocol/geometry.ts";
import type { Pose } from "../../bridge/protocol/knob.ts";
import type { InlineView, LiveScore, Preview, PreviewRequest } from "../../bridge/protocol/participant.ts";
import { request, send } from "../client/http.ts";
import { errorMessage } from "../kit/format.ts";
import { createStore } from "../kit/store.ts";

export interface Shown {
  shape: { ref: string; geometry: SceneGeometry; poses: Pose[] } | null;
  views: InlineView[];
  /** `stale` pictures are of an earlier script. */
  quality: "stale" | "quick" | "full";
  error: Failure | null;
  score: (LiveScore & { script: string }) | null;
  /** Why the bridge gives no preview. It is asked again. */
  trouble: string | null;
}

type Stage = "shape" | "quick";

/** A better render waits this long, since it would slow the next edit's quick one. */
const FULL_AFTER_MS = 400;
const RETRY_MS = 2000;
const DRAG_INTERVAL_MS = 100;
/** A shape that takes longer would hold up the pictures, so it waits until they rest. */
const QUICK_SHAPE_MS = 300;

/** Keeps the pictures up with the script. One job of each kind is under way, so stale ones never queue. */
export class Previewer {
  readonly shown = createStore<Shown>({
    shape: null,
    views: [],
    quality: "stale",
    error: null,
    score: null,
    trouble: null,
  });
  readonly #base: string;
  readonly #cameras: string[];
  readonly #scored: boolean;
  /** A new object for each change, so that identity tells what is stale. */
  #wanted = { script: "", due: new Set<Stage>() };
  /** The script whose shape is on show. */
  #shaped: string | null = null;
  #shapeMs = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #waiting = false;
  #dragging = false;
  readonly #busy = new Set<Stage>();
  #refining = Promise.resolve();

  constructor(base: string, cameras: string[], scored: boolean) {
    this.#base = base;
    this.#cameras = cameras;
    this.#scored = scored;
  }

  /** Renders once the script has rested for `restMs`. */
  show(script: string, restMs = 0): void {
    this.#want(script, false);
    this.#wait(restMs);
  }

  /** For a drag, which is rendered as it goes. With `reshapes`, the geometry follows too. */
  follow(script: string, reshapes: boolean): void {
    this.#want(script, true);
    if (!this.#waiting) this.#wait(DRAG_INTERVAL_MS);
    if (reshapes && this.#shapeMs < QUICK_SHAPE_MS) void this.#work("shape");
  }

  /** Ends the wait, as when a slider is let go. */
  hurry(): void {
    if (!this.#waiting) return;
    this.#waiting = false;
    clearTimeout(this.#timer);
    void this.#work("quick");
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#waiting = false;
    this.#wanted = { script: "", due: new Set() };
  }

  #want(script: string, dragging: boolean): void {
    this.#dragging = dragging;
    this.#wanted = { script, due: new Set() };
    this.#set({ quality: "stale" });
  }

  #wait(ms: number): void {
    clearTimeout(this.#timer);
    this.#waiting = true;
    this.#timer = setTimeout(() => this.hurry(), ms);
  }

  async #work(stage: Stage): Promise<void> {
    this.#wanted.due.add(stage);
    if (this.#busy.has(stage)) return;
    this.#busy.add(stage);
    while (this.#wanted.due.delete(stage)) {
      const wanted = this.#wanted;
      const work = stage === "quick" ? this.#renderQuickly(wanted) : this.#reshape(wanted.script);
      await work.catch((error) => this.#retry(wanted, error));
    }
    this.#busy.delete(stage);
  }

  async #renderQuickly(wanted: { script: string }): Promise<void> {
    const { views, error } = await this.#ask({ script: wanted.script, stage: "quick" });
    // During a drag every picture arrives outdated, but it is still newer than the one shown.
    if (wanted !== this.#wanted) return this.#dragging && !error ? this.#set({ views }) : undefined;
    if (error) return this.#set({ error, trouble: null });
    this.#set({ views, error, quality: "quick", trouble: null });
    this.#timer = setTimeout(() => this.#refine(wanted), FULL_AFTER_MS);
    if (this.#shapeMs < QUICK_SHAPE_MS) void this.#work("shape");
  }

  async #reshape(script: string): Promise<void> {
    if (script === this.#shaped) return;
    const began = performance.now();
    const { shape } = await this.#ask({ script, stage: "shape" });
    if (!shape) return;
    // An outdated shape is still newer than the one shown.
    await this.#load(shape);
    this.#shaped = script;
    this.#shapeMs = performance.now() - began;
  }

  #refine(wanted: { script: string }): void {
    const { script } = wanted;
    const isLatest = () => wanted === this.#wanted;
    void this.#work("shape");
    const refine = async () => {
      for (const camera of this.#cameras) {
        if (!isLatest()) return;
        const { views, error } = await this.#ask({ stage: "full", script, camera });
        if (!isLatest()) return;
        if (error) return this.#set({ error });
        this.#set({ views: this.shown.get().views.map((old) => (old.camera === camera && views[0]) || old) });
      }
      this.#set({ quality: "full" });
      if (!this.#scored) return;
      const score = await send<LiveScore>("POST", `${this.#base}/score`, { script });
      if (isLatest()) this.#set({ score: { ...score, script } });
    };
    this.#refining = this.#refining.then(refine).catch((error) => this.#retry(wanted, error));
  }

  async #load({ geometry: ref, poses }: NonNullable<Preview["shape"]>): Promise<void> {
    const { shape } = this.shown.get();
    if (shape?.ref === ref) return this.#set({ shape: { ...shape, poses } });
    const bytes = await (await request(`${this.#base}/blobs/${ref}`)).arrayBuffer();
    this.#set({ shape: { ref, geometry: decodeGeometry(new Uint8Array(bytes)), poses } });
  }

  #retry(wanted: { script: string }, error: unknown): void {
    if (wanted !== this.#wanted) return;
    this.#set({ trouble: errorMessage(error) });
    this.show(wanted.script, RETRY_MS);
  }

  #ask(body: PreviewRequest): Promise<Preview> {
    return send("POST", `${this.#base}/preview`, body);
  }

  #set(part: Partial<Shown>): void {
    this.shown.set({ ...this.shown.get(), ...part });
  }
}
