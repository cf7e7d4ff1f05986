import { EventEmitter } from "node:events";
import type { WebSocket } from "ws";
import { readFrame, sendFrame } from "../blender/frames.ts";
import { type DesktopBlender, DesktopMessage } from "../protocol/desktop.ts";
import { messageOf } from "../support/errors.ts";
import { VERSION } from "../support/version.ts";
import type { OfferedScene } from "./scene-offer.ts";

const PROTOCOL_ERROR = 1002;
const REASON_BYTES = 120;

interface Events {
  hello: [];
  /** A message that this class does not know. */
  message: [message: unknown, payload: Buffer];
  close: [];
}

/** One Blender with a window. Nothing here waits for it, so one that is stuck holds up no other. */
export class BlenderConnection extends EventEmitter<Events> {
  readonly status: Omit<DesktopBlender, "id"> = { blender: "", state: "idle", message: "" };
  readonly #socket: WebSocket;
  #scene: OfferedScene | null = null;

  constructor(socket: WebSocket) {
    super();
    this.#socket = socket;
    socket.on("close", () => this.emit("close"));
    socket.on("message", (frame: Buffer, isBinary) => {
      try {
        const { message, payload } = readFrame(frame, isBinary);
        this.#receive(message, payload);
      } catch (error) {
        socket.close(PROTOCOL_ERROR, Buffer.from(messageOf(error)).toString("utf8", 0, REASON_BYTES));
      }
    });
  }

  /** With `scene`, the message carries its offer, and Blender may ask for it until the next is offered. */
  send(message: { type: string }, scene?: OfferedScene): void {
    if (scene) this.#scene = scene;
    sendFrame(this.#socket, { ...message, scene: scene?.offer });
  }

  post(message: object, payload?: Uint8Array): void {
    sendFrame(this.#socket, message, payload);
  }

  #receive(raw: unknown, payload: Buffer): void {
    const message = DesktopMessage.safeParse(raw).data;
    if (!this.status.blender) {
      if (message?.type !== "hello")
        throw new Error("The add-on did not say hello. Install it from this Gymbal.");
      this.status.blender = message.blender;
      sendFrame(this.#socket, { type: "welcome", gymbal: VERSION, canMatch: true });
      this.emit("hello");
    } else if (message?.type === "status") {
      Object.assign(this.status, { state: message.state, message: message.message });
    } else if (message?.type === "scene.get") {
      void this.#sendScene(message.key);
    } else {
      this.emit("message", raw, payload);
    }
  }

  async #sendScene(key: string): Promise<void> {
    try {
      if (this.#scene?.offer.key !== key) throw new Error("It is no longer on offer.");
      sendFrame(this.#socket, { type: "scene", key }, await this.#scene.read());
    } catch (error) {
      sendFrame(this.#socket, { type: "scene", key, error: messageOf(error) });
    }
  }
}
