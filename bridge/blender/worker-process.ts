import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { EventEmitter } from "node:events";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import type { Readable } from "node:stream";
import type { WebSocket } from "ws";
import { WorkerMessage } from "../protocol/addon.ts";
import { messageOf } from "../support/errors.ts";
import { remove } from "../support/files.ts";
import { readFrame, sendFrame } from "./frames.ts";
import { type KernelCache, killWorker, launchWorker } from "./launch.ts";
import { OutputBuffer } from "./output.ts";
import { openOutputPipe } from "./output-pipe.ts";
import type { Sandbox } from "./sandbox/sandbox.ts";
import type { WorkerServer } from "./worker-server.ts";

export interface WorkerSetup {
  program: string;
  server: WorkerServer;
  env: NodeJS.ProcessEnv;
  sandbox: Sandbox | null;
  kernels: KernelCache;
}

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
}

/** One Blender process, with its socket, output and scratch folder. Losing either end ends both. */
export class WorkerProcess extends EventEmitter<{
  message: [WorkerMessage, Buffer];
  output: [];
  exit: [Exit];
}> {
  readonly output = new OutputBuffer();
  /** Resolves once the process is gone and its scratch folder too. */
  readonly gone: Promise<void>;
  alive = true;
  readonly #child: ChildProcessWithoutNullStreams;
  #socket: WebSocket | null = null;

  constructor({ program, server, env, sandbox, kernels }: WorkerSetup, readable: string[]) {
    super();
    const scratch = mkdtempSync(join(server.folder, "worker-"));
    const token = server.expect((socket) => this.#attach(socket));
    const cell = kernels.writable
      ? { scratch, socket: server.socket, readable, writable: [kernels.folder] }
      : { scratch, socket: server.socket, readable: [...readable, kernels.folder] };
    const wrap = (command: string[]): string[] => sandbox?.wrap(command, cell) ?? command;
    const read = (stream: Readable): void => {
      stream.setEncoding("utf8").on("data", (chunk: string) => {
        this.output.add(chunk);
        this.emit("output");
      });
    };
    const pipe = process.platform === "win32" ? openOutputPipe(read) : null;
    const outputPipe = pipe?.path;
    this.#child = launchWorker({ program, scratch, url: server.url, token, env, kernels, outputPipe, wrap });
    for (const stream of [this.#child.stdout, this.#child.stderr]) read(stream);
    this.#child.on("error", (error) => this.output.add(`${error.message}\n`));
    // Processes that the script started would otherwise keep the pipes open.
    this.#child.on("exit", () => {
      this.kill();
      setTimeout(() => {
        for (const stream of [this.#child.stdout, this.#child.stderr]) stream.destroy();
      }, 1000).unref();
    });
    this.gone = new Promise((resolve) => {
      this.#child.on("close", (code, signal) => {
        this.alive = false;
        server.forget(token);
        pipe?.close();
        this.#socket?.terminate();
        this.emit("exit", { code, signal });
        remove(scratch).then(resolve, () => resolve());
      });
    });
  }

  get pid(): number {
    return this.#child.pid ?? 0;
  }

  send(message: object): void {
    if (this.#socket) sendFrame(this.#socket, message);
  }

  kill(): void {
    if (this.alive) killWorker(this.#child);
    this.alive = false;
  }

  #attach(socket: WebSocket): void {
    this.#socket = socket;
    socket.on("error", (error) => this.output.add(`${error.message}\n`));
    // The delay lets a Blender that is ending by itself report how.
    socket.on("close", () => setTimeout(() => this.kill(), 2000).unref());
    socket.on("message", (frame: Buffer, isBinary) => {
      try {
        const { message, payload } = readFrame(frame, isBinary);
        this.emit("message", WorkerMessage.parse(message), payload);
      } catch (error) {
        this.output.add(`Blender sent a message that Gymbal cannot read: ${messageOf(error)}\n`);
        this.kill();
      }
    });
  }
}
