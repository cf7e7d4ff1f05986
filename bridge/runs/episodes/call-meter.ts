import type { SearchProgress } from "../../agents/agent.ts";
import type { ToolContext } from "../../agents/tools/tool.ts";
import type { RunLog } from "../../store/run-log.ts";
import { DraftStream } from "../draft-stream.ts";

/** How many times a search's progress is put on record. */
const MARKS = 10;

/** Counts the renders of one tool call, and reports how its search is going. */
export class CallMeter {
  renders = 0;
  readonly #log: RunLog;
  readonly #call: string;
  #mark = -1;

  constructor(log: RunLog, call: string) {
    this.#log = log;
    this.#call = call;
  }

  watching(context: ToolContext): ToolContext {
    const showDraft = new DraftStream(this.#log).reporter(this.#call);
    return {
      ...context,
      render: (script, options) => {
        this.renders += (options?.cameras ?? context.cameras).length;
        return context.render(script, options);
      },
      add: async (...request) => {
        const outcome = await context.add(...request);
        this.renders += outcome.views.length;
        return outcome;
      },
      inBlender: async (...request) => {
        const outcome = await context.inBlender(...request);
        this.renders += outcome.images.length;
        return outcome;
      },
      report: (progress) => {
        showDraft(progress);
        if (!context.signal.aborted) this.#record(progress);
      },
    };
  }

  #record({ used, loss }: SearchProgress): void {
    const mark = Math.floor(used * MARKS);
    if (mark <= this.#mark || !Number.isFinite(loss)) return;
    this.#mark = mark;
    this.#log.append({ type: "call.progressed", call: this.#call, used, loss, renders: this.renders });
  }
}
