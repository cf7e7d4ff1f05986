import type { Knob } from "../../bridge/protocol/knob.ts";
import type { SavedWork, Workspace } from "../../bridge/protocol/participant.ts";
import { send } from "../client/http.ts";
import { createStore } from "../kit/store.ts";
import { edited, type History, redone, undone, withKnobs } from "./history.ts";
import { Previewer } from "./previewer.ts";
import { Saver } from "./saver.ts";
import { setKnob, type WorkingCopy } from "./working-copy.ts";

/** How long typing must pause before it is rendered. */
const TYPING_REST_MS = 600;
const RETRY_MS = 2000;

/** One attempt on the page: every change goes through here to the history, the previews and the bridge. */
export class Editing {
  readonly history;
  readonly previewer: Previewer;
  readonly saver: Saver;
  readonly #base: string;
  readonly #workspace: Workspace;
  /** The step of the oldest script in the history. */
  #firstStep: number;
  #reading: ReturnType<typeof setTimeout> | undefined;

  constructor(base: string, workspace: Workspace, scored: boolean) {
    this.#base = base;
    this.#workspace = workspace;
    const now = { script: workspace.script, knobs: null };
    this.history = createStore<History>({ past: [], now, future: [], gesture: null });
    this.previewer = new Previewer(base, workspace.cameras, scored);
    this.saver = new Saver(base, workspace);
    this.#firstStep = workspace.step;
  }

  get work(): SavedWork {
    const { now, past } = this.history.get();
    return { script: now.script, step: Math.max(0, this.#firstStep + past.length) };
  }

  /** Returns the function that stops it. */
  begin(): () => void {
    this.previewer.show(this.work.script);
    this.#readKnobs(0);
    return () => {
      this.previewer.stop();
      clearTimeout(this.#reading);
    };
  }

  /** Changes of one `gesture` are undone together, until `release`. */
  turn(index: number, value: Knob["value"], gesture: string | null): void {
    const history = this.history.get();
    const knob = history.now.knobs?.[index];
    const next = edited(history, setKnob(history.now, index, value), gesture);
    // The page moves objects itself. For any other change of shape it must ask Blender.
    if (gesture) this.#follow(next, !(knob && "drives" in knob));
    else this.#go(next);
  }

  drag(change: (copy: WorkingCopy) => WorkingCopy): void {
    const history = this.history.get();
    this.#follow(edited(history, change(history.now), "handle"), false);
  }

  type(script: string): void {
    this.#go(edited(this.history.get(), { script, knobs: null }, "typing"), TYPING_REST_MS);
  }

  release(): void {
    const history = this.history.get();
    if (history.gesture) this.history.set({ ...history, gesture: null });
    this.previewer.hurry();
  }

  undo(): void {
    this.#go(undone(this.history.get()));
  }

  redo(): void {
    this.#go(redone(this.history.get()));
  }

  reset(): void {
    this.#go(edited(this.history.get(), { script: this.#workspace.startScript, knobs: null }, null));
  }

  /** Takes up what another window has saved, as one more edit, so that undo brings back this page's work. */
  async loadNewer(): Promise<void> {
    const newer = await send<Workspace>("POST", `${this.#base}/start`);
    // Still outdated here, so nothing is saved, and the other window can go on.
    this.#go(edited(this.history.get(), { script: newer.script, knobs: null }, null));
    this.#firstStep = newer.step - this.history.get().past.length;
    this.saver.restart(newer);
  }

  #go(history: History, restMs = 0): void {
    if (this.#record(history, restMs)) this.previewer.show(history.now.script, restMs);
  }

  #follow(history: History, reshapes: boolean): void {
    if (this.#record(history, 0)) this.previewer.follow(history.now.script, reshapes);
  }

  /** Says whether anything has changed. */
  #record(history: History, restMs: number): boolean {
    if (history === this.history.get()) return false;
    this.history.set(history);
    this.saver.save(this.work);
    this.#readKnobs(restMs);
    return true;
  }

  #readKnobs(afterMs: number): void {
    clearTimeout(this.#reading);
    const { script, knobs } = this.history.get().now;
    if (knobs) return;
    const timer = setTimeout(() => {
      // A pause in typing ends a step of undo.
      this.release();
      send<Knob[]>("POST", `${this.#base}/knobs`, { script }).then(
        (found) => this.history.set(withKnobs(this.history.get(), script, found)),
        (error) => error.status !== 400 && this.#reading === timer && this.#readKnobs(RETRY_MS),
      );
    }, afterMs);
    this.#reading = timer;
  }
}
