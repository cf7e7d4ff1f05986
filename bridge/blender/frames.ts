import type { WebSocket } from "ws";
import { ADDON_PROTOCOL_VERSION } from "../protocol/addon.ts";

export const MAX_FRAME_BYTES = 1024 ** 3;

/** With a payload, one binary frame: a little-endian uint32 header length, the JSON header, the payload. */
export function sendFrame(socket: WebSocket, message: object, payload?: Uint8Array): void {
  const text = JSON.stringify({ v: ADDON_PROTOCOL_VERSION, ...message });
  if (!payload) {
    socket.send(text);
    return;
  }
  const header = Buffer.from(text);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(header.length);
  socket.send(Buffer.concat([length, header, payload]));
}

/** Throws for a frame that is malformed or of another version. */
export function readFrame(frame: Buffer, isBinary: boolean): { message: unknown; payload: Buffer } {
  const [start, end] = isBinary ? [4, 4 + frame.readUInt32LE(0)] : [0, frame.length];
  const message = JSON.parse(frame.toString("utf8", start, end));
  if (message?.v !== ADDON_PROTOCOL_VERSION) {
    throw new Error(
      `The add-on speaks protocol ${message?.v}, and Gymbal speaks ${ADDON_PROTOCOL_VERSION}. Install the add-on from this Gymbal.`,
    );
  }
  return { message, payload: frame.subarray(end) };
}
