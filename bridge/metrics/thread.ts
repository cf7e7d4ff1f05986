// On Linux, libvips is unloaded with the last thread that uses it unless the main thread holds it.
import sharp from "sharp";
import { Tinypool } from "tinypool";
import { InputError } from "../support/errors.ts";
import type { Jobs, Reply } from "./thread-main.ts";

// For the whole process. libvips would keep pictures open, and Windows then refuses to delete their task.
sharp.cache({ files: 0 });

type Result<Name extends keyof Jobs> = Awaited<ReturnType<Jobs[Name]>>;

/** Runs jobs one at a time in a worker thread, which starts on demand. An idle one lets the process exit. */
export class MetricThread {
  #pool: Tinypool | null = null;
  #closed = false;

  async run<Name extends keyof Jobs>(name: Name, ...args: Parameters<Jobs[Name]>): Promise<Result<Name>> {
    if (this.#closed) throw new Error("The metrics were closed before this one was measured.");
    this.#pool ??= startPool();
    const reply: Reply = await this.#pool.run({ name, args });
    if ("badInput" in reply) throw new InputError(reply.badInput);
    return reply.value as Result<Name>;
  }

  /** Starts the thread ahead of its first job. */
  warm(): void {
    if (!this.#closed) this.#pool ??= startPool();
  }

  /** Jobs that have not finished are rejected. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#pool?.destroy();
  }
}

function startPool(): Tinypool {
  const fromSource = import.meta.url.endsWith(".ts");
  const pool = new Tinypool({
    filename: new URL(fromSource ? "thread-main.ts" : "thread-main.js", import.meta.url).href,
    execArgv: fromSource ? ["--import", typeScriptLoader()] : [],
    minThreads: 1,
    maxThreads: 1,
  });
  // A thread died outside a job, as when it cannot start. The queued jobs would wait for ever.
  return pool.on("error", () => pool.cancelPendingTasks());
}

/** A thread does not inherit the loader, and `--import tsx` registers it only in the main thread. */
function typeScriptLoader(): string {
  const code = `import { register } from ${JSON.stringify(import.meta.resolve("tsx/esm/api"))}; register();`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}
