import { spawn } from "node:child_process";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { SetupError } from "../support/errors.ts";
import { packagePath } from "../support/paths.ts";

/** Hands a running bridge's link to the shell. Not an argument, since other users can read those. */
export const LINK_VARIABLE = "GYMBAL_WINDOW_LINK";

/** The lines that the shell prints: its page has loaded, or another instance has the window. */
export const WINDOW_SAYS = { shown: "gymbal-window shown", taken: "gymbal-window taken" } as const;

const START_MS = 60_000;
const PIPE_GRACE_MS = 2000;
/** What Chromium prints before it aborts, where it may not create a user namespace. */
const NO_SANDBOX = /The SUID sandbox helper binary|No usable sandbox/;

/**
 * Shows the app in Electron. Resolves when the user quits it, or at once if it is open already.
 * Rejects, saying why, if it does not start or if it crashes.
 */
export function openWindow(
  binary: string,
  link: string,
  env: NodeJS.ProcessEnv,
  flags: string[] = [],
): Promise<"closed" | "taken"> {
  const child = spawn(binary, [packagePath(), ...flags], {
    env: { ...env, [LINK_VARIABLE]: link },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const end = (): void => void child.kill();
  const timer = setTimeout(() => child.kill("SIGKILL"), START_MS);
  process.on("exit", end);
  let said = "";
  let complaint = "";
  let lacksSandbox = false;
  createInterface({ input: child.stdout }).on("line", (line) => {
    if (line !== WINDOW_SAYS.shown && line !== WINDOW_SAYS.taken) return;
    said = line;
    clearTimeout(timer);
  });
  createInterface({ input: child.stderr }).on("line", (line) => {
    complaint = line.trim() || complaint;
    lacksSandbox ||= NO_SANDBOX.test(line);
  });
  // A browser that Electron opened may hold these pipes for hours, and `close` waits for them.
  child.on("exit", () => {
    setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe.destroy()), PIPE_GRACE_MS).unref();
  });

  return new Promise<"closed" | "taken">((resolve, reject) => {
    child.on("error", (error) => reject(new SetupError(`Electron did not start: ${error.message}.`)));
    child.on("close", (code, signal) => {
      if (said === WINDOW_SAYS.taken) return resolve("taken");
      // Ctrl-C in the terminal reaches Electron too.
      if ((said && code === 0) || signal === "SIGINT") return resolve("closed");
      if (lacksSandbox) return reject(new SetupError(sandboxRemedy(binary)));
      const what = said ? (flags.length > 0 ? "failed" : "crashed") : "ended before it showed a window";
      reject(new SetupError(`Electron ${what} (${signal ?? `exit status ${code}`}). ${complaint}`.trim()));
    });
  }).finally(() => {
    clearTimeout(timer);
    process.off("exit", end);
  });
}

function sandboxRemedy(binary: string): string {
  const helper = `'${join(dirname(binary), "chrome-sandbox").replaceAll("'", "'\\''")}'`;
  return (
    "Electron cannot set up its sandbox: this system, like Ubuntu 24.04, gives user namespaces only to programs " +
    "that it knows. For a window, install Gymbal's .deb, or let Electron's own helper set the sandbox up: " +
    `sudo chown root ${helper} && sudo chmod 4755 ${helper}`
  );
}
