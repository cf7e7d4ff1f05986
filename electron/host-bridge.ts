import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { LINK_VARIABLE } from "../bridge/desktop/open-window.ts";
import { isAlive, thisProcess } from "../bridge/store/owner.ts";
import { packagePath } from "../bridge/support/paths.ts";
import type { BridgeReport } from "./bridge-main.ts";

const WATCH_MS = 2000;
const CLOSE_MS = 10_000;

/** The packed app's bridge has exited unexpectedly. `restart` starts another behind the same link. */
export interface Crash {
  detail: string;
  restart(): Promise<void>;
}

export interface HostedBridge {
  link: string;
  close(): Promise<void>;
}

/** The bridge of the `gymbal` command that started this shell or, in the packed app, a process of its own. */
export async function hostBridge(
  home: string,
  env: NodeJS.ProcessEnv,
  onLost: (crash?: Crash) => void,
): Promise<HostedBridge> {
  const link = env[LINK_VARIABLE];
  if (!link) return hostInChild(home, env, onLost);
  // A command that is killed outright cannot close its window.
  const command = { ...thisProcess(), pid: process.ppid };
  const watch = setInterval(() => isAlive(command) || onLost(), WATCH_MS);
  return { link, close: async () => clearInterval(watch) };
}

async function hostInChild(
  home: string,
  env: NodeJS.ProcessEnv,
  onCrash: (crash: Crash) => void,
): Promise<HostedBridge> {
  let running: ChildProcess | null = null;
  const start = async (port = ""): Promise<string> => {
    const { child, link, ended } = await forkBridge([home, port], env);
    running = child;
    void ended.then((detail) => {
      if (running !== child) return;
      running = null;
      onCrash({ detail, restart: async () => void (await start(new URL(link).port)) });
    });
    return link;
  };
  return {
    link: await start(),
    async close() {
      const child = running;
      running = null;
      if (!child) return;
      // Windows has no signal that lets a process finish, and runs are to be left resumable.
      if (child.connected) child.disconnect();
      const timer = setTimeout(() => child.kill("SIGKILL"), CLOSE_MS);
      await once(child, "exit").finally(() => clearTimeout(timer));
    },
  };
}

/** `ended` resolves to how the process ended, with its last words. */
function forkBridge(
  args: string[],
  env: NodeJS.ProcessEnv,
): Promise<{ child: ChildProcess; link: string; ended: Promise<string> }> {
  // after-pack.js puts one there on Linux.
  const packedNode = packagePath("..", "node", "node");
  const child = fork(packagePath("dist", "electron", "bridge-main.js"), args, {
    execPath: existsSync(packedNode) ? packedNode : process.execPath,
    execArgv: [],
    env: { ...env, ELECTRON_RUN_AS_NODE: "1" },
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  let lastWords = "";
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    console.error(text.trimEnd());
    lastWords = (lastWords + text).slice(-1000);
  });
  const ended = new Promise<string>((resolve) => {
    child.on("error", (error) => resolve(error.message));
    child.on("exit", (code, signal) =>
      resolve(`The bridge ended (${signal ?? `exit status ${code}`}).\n${lastWords}`.trim()),
    );
  });
  return new Promise((resolve, reject) => {
    child.once("message", (report: BridgeReport) =>
      "link" in report ? resolve({ child, link: report.link, ended }) : reject(new Error(report.error)),
    );
    void ended.then((detail) => reject(new Error(detail)));
  });
}
