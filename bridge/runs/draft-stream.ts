import type { SearchProgress } from "../agents/agent.ts";
import type { LiveDraft } from "../protocol/draft.ts";
import { isActive } from "../protocol/run-summary.ts";
import { inlineView } from "../scoring/previews.ts";
import type { RunLog } from "../store/run-log.ts";

const INTERVAL_MS = 150;
const MOST_POINTS = 200;

/** Sends a search's best draft to the run's listeners a few times a second, and stores nothing. */
export class DraftStream {
  readonly #log: Pick<RunLog, "publish" | "state">;
  /** By subject. Siblings may search side by side, and the best of them is shown. */
  readonly #reports = new Map<string, SearchProgress>();
  #iteration: number | undefined;
  #curve: LiveDraft["curve"] = [];
  #drafts = 0;
  #unsent: (() => LiveDraft) | null = null;
  #timer: NodeJS.Timeout | null = null;

  constructor(log: Pick<RunLog, "publish" | "state">) {
    this.#log = log;
  }

  /** `subject` is a node or a tool call. A new iteration measures its parent afresh, so earlier estimates lapse. */
  reporter(subject: string, iteration?: number): (progress: SearchProgress) => void {
    return (progress) => {
      if (iteration !== this.#iteration) this.#reports.clear();
      this.#iteration = iteration;
      this.#reports.set(subject, progress);
      const [bestOf, { pictures, script, loss }] = [...this.#reports].reduce((a, b) =>
        a[1].loss < b[1].loss ? a : b,
      );
      this.#extendCurve(loss);
      this.#unsent = () => ({
        ...{ subject, bestOf, script, loss, trying: progress.trying, used: progress.used },
        views: pictures.map(({ camera, png }) => inlineView(camera, png)),
        curve: [...this.#curve],
      });
      if (!this.#timer) this.#send();
    };
  }

  #extendCurve(loss: number): void {
    // The curve is drawn in steps, so a point that only repeated the one before it is not needed.
    if (this.#curve.length > 1 && this.#curve.at(-1)?.loss === this.#curve.at(-2)?.loss) this.#curve.pop();
    if (this.#curve.length >= MOST_POINTS) this.#curve = this.#curve.filter((_, index) => index % 2 === 0);
    this.#curve.push({ drafts: ++this.#drafts, loss });
  }

  #send(): void {
    const draft = isActive(this.#log.state.status) ? this.#unsent?.() : null;
    this.#unsent = null;
    this.#timer = draft ? setTimeout(() => this.#send(), INTERVAL_MS).unref() : null;
    if (draft) this.#log.publish({ type: "draft", draft });
  }
}
