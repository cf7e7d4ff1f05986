import type { RequestHandlerExtra } from "@modelcontextprotocol/sdk/shared/protocol.js";
import type { CallToolResult, ServerNotification, ServerRequest } from "@modelcontextprotocol/sdk/types.js";
import type { Picture } from "../agents/agent.ts";

type Content = CallToolResult["content"];
export type Call = RequestHandlerExtra<ServerRequest, ServerNotification>;

const HEARTBEAT_MS = 5000;

export function text(value: string | object): Content[number] {
  return { type: "text", text: typeof value === "string" ? value : JSON.stringify(value) };
}

/** Each picture after its caption. */
export function pictures(subject: string, views: Picture[]): Content {
  return views.flatMap(
    ({ camera, png }): Content => [
      text(`${subject}, from ${camera}:`),
      { type: "image", mimeType: "image/png", data: Buffer.from(png).toString("base64") },
    ],
  );
}

/** Reports progress meanwhile, since clients give up on a silent call and a render can take minutes. */
export function slowTool<Input>(work: (input: Input, call: Call) => Promise<Content>) {
  return async (input: Input, call: Call): Promise<CallToolResult> => {
    const progressToken = call._meta?.progressToken;
    let progress = 0;
    const heartbeat = setInterval(() => {
      if (progressToken === undefined) return;
      const params = { progressToken, progress: ++progress, message: "Blender is at work." };
      call.sendNotification({ method: "notifications/progress", params }).catch(() => {});
    }, HEARTBEAT_MS);
    try {
      return { content: await work(input, call) };
    } finally {
      clearInterval(heartbeat);
    }
  };
}
