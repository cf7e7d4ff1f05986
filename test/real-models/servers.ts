/** Ollama and llama-server on loopback, with the model that `set-up.ts` installed. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { homedir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../support/redis.ts";

const CACHE = process.env.GYMBAL_TEST_CACHE ?? join(homedir(), ".cache", "gymbal-tests");
export const MODELS_FOLDER = join(CACHE, "models");
export const MODEL = "smolvlm";

type Program = "ollama" | "llama-server";

export const programOf = (name: Program) => join(MODELS_FOLDER, name, "bin", name);

export interface RealServer {
  origin: string;
  /** What to give as `--model`. */
  model: string;
  /** The variable that points Gymbal at this server. */
  env: Record<string, string>;
  stop(): Promise<void>;
}

async function serve(name: Program, args: string[], env: NodeJS.ProcessEnv, readyUrl: string) {
  const child = spawn(programOf(name), args, { env: { ...process.env, ...env } });
  const ended = once(child, "exit");
  const kill = () => child.kill();
  process.once("exit", kill);
  let log = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => {
      log += text;
    });
  }
  while (!(await fetch(readyUrl).catch(() => undefined))?.ok) {
    if (child.exitCode !== null) throw new Error(`${name} ended:\n${log}`);
    await sleep(100);
  }
  return {
    async stop() {
      process.off("exit", kill);
      kill();
      await ended;
    },
  };
}

export async function startOllama(env: NodeJS.ProcessEnv = {}): Promise<RealServer> {
  const origin = `http://127.0.0.1:${await freePort()}`;
  const own = {
    // Ollama writes a key pair into the home folder.
    HOME: MODELS_FOLDER,
    OLLAMA_MODELS: join(MODELS_FOLDER, "ollama-models"),
    OLLAMA_HOST: origin,
    OLLAMA_NO_CLOUD: "1",
  };
  const server = await serve("ollama", ["serve"], { ...own, ...env }, `${origin}/api/version`);
  return { ...server, origin, model: `ollama/${MODEL}`, env: { OLLAMA_BASE_URL: `${origin}/v1` } };
}

export async function startLlamaServer(flags: string[] = []): Promise<RealServer> {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const args = [
    ...["--model", join(MODELS_FOLDER, "smolvlm.gguf"), "--mmproj", join(MODELS_FOLDER, "mmproj.gguf")],
    ...["--alias", MODEL, "--host", "127.0.0.1", "--port", `${port}`],
    ...["--flash-attn", "off", "--offline", "--threads", "1", ...flags],
  ];
  const server = await serve("llama-server", args, {}, `${origin}/health`);
  return { ...server, origin, model: `vllm/${MODEL}`, env: { VLLM_BASE_URL: `${origin}/v1` } };
}
