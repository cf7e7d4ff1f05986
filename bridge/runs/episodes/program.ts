import { spawn, spawnSync } from "node:child_process";
import { createInterface } from "node:readline";
import { killWorker } from "../../blender/launch.ts";

const LINE_MB = 16;

export interface Program {
  /** Its standard output. */
  lines: AsyncIterable<string>;
  send(message: unknown): void;
  /** Also ends what it started. */
  stop(): void;
  /** Null after exit status 0. Otherwise how it ended, with the end of its output. */
  failure: Promise<string | null>;
}

/** Runs the user's own command line in their shell. Its standard error is passed on. */
export function startProgram(command: string, env: NodeJS.ProcessEnv): Program {
  const isWindows = process.platform === "win32";
  const child = spawn(command, { shell: true, env, detached: !isWindows, windowsHide: true });
  let isStopped = false;
  const stop = (): void => {
    if (isStopped) return;
    isStopped = true;
    if (!isWindows) killWorker(child);
    else if (child.exitCode === null) spawnSync("taskkill", ["/pid", `${child.pid}`, "/t", "/f"]);
  };
  let tail = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    process.stderr.write(text);
    tail = (tail + text).slice(-500);
  });
  // A program may end without reading its replies.
  child.stdin.on("error", () => {});
  // What it left running would hold the pipes open.
  child.on("exit", stop);
  let [lineBytes, overflow] = [0, ""];
  child.stdout.on("data", (chunk: Buffer) => {
    const end = chunk.lastIndexOf("\n");
    lineBytes = end === -1 ? lineBytes + chunk.length : chunk.length - end;
    if (lineBytes <= LINE_MB * 1024 ** 2) return;
    overflow = `The program wrote a line of over ${LINE_MB} MB, which is the limit for a request.`;
    stop();
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    lines,
    stop,
    send: (message) => child.stdin.write(`${asciiJson(message)}\n`),
    failure: new Promise((resolve) => {
      child.on("error", (error) => resolve(`The program did not start: ${error.message}`));
      child.on("close", (code, signal) => {
        const ending = signal ? `was ended by ${signal}` : `ended with status ${code}`;
        if (overflow) return resolve(overflow);
        resolve(code === 0 ? null : `The program ${ending}. ${tail.trim().split("\n").at(-1)}`.trim());
      });
    }),
  };
}

/** A Python on Windows reads its standard input in the system's code page. */
function asciiJson(message: unknown): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(message).replace(/[\u0080-\uffff]/g, escaped);
}
