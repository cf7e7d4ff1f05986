import { randomBytes } from "node:crypto";
import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { type WebSocket, WebSocketServer } from "ws";
import { MAX_FRAME_BYTES } from "./frames.ts";

/** The loopback socket that workers dial. A token lets one worker in, once. */
export class Hub {
  readonly #expected = new Map<string, (socket: WebSocket) => void>();
  readonly #server = new WebSocketServer({
    host: "127.0.0.1",
    port: 0,
    maxPayload: MAX_FRAME_BYTES,
    verifyClient: ({ req }: { req: IncomingMessage }) =>
      !req.headers.origin && this.#expected.has(tokenOf(req)),
  });

  static async listen(): Promise<Hub> {
    const hub = new Hub();
    hub.#server.on("connection", (socket, request) => {
      hub.#expected.get(tokenOf(request))?.(socket);
      hub.forget(tokenOf(request));
    });
    await once(hub.#server, "listening");
    return hub;
  }

  get url(): string {
    return `ws://127.0.0.1:${(this.#server.address() as AddressInfo).port}/`;
  }

  /** Returns the token to give to the worker. */
  expect(onConnect: (socket: WebSocket) => void): string {
    const token = randomBytes(24).toString("hex");
    this.#expected.set(token, onConnect);
    return token;
  }

  forget(token: string): void {
    this.#expected.delete(token);
  }

  close(): void {
    this.#server.close();
  }
}

function tokenOf(request: IncomingMessage): string {
  return request.headers.authorization?.replace(/^Bearer /, "") ?? "";
}
