import type { Server } from "node:http";
import { WebSocketServer } from "ws";
import { MAX_FRAME_BYTES } from "../blender/frames.ts";
import { messageOf } from "../support/errors.ts";
import type { Access } from "./access.ts";
import type { SocketRoute } from "./feature.ts";

const POLICY_VIOLATION = 1008;
/** A close frame's reason holds 123 bytes. */
const REASON_BYTES = 120;

/** Serves the WebSocket routes. Returns the function that cuts every connection. */
export function serveSockets(server: Server, access: Access, routes: SocketRoute[]): () => void {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_FRAME_BYTES });
  server.on("upgrade", (request, connection, head) => {
    connection.on("error", () => connection.destroy());
    const refuse = (status: string): void =>
      void connection.end(`HTTP/1.1 ${status}\r\nConnection: close\r\n\r\n`);
    const url = URL.parse(request.url ?? "", "http://localhost");
    const route = routes.find(({ path }) => url && path.test(url.pathname));
    if (!access.isLocal(request.headers)) return refuse("403 Forbidden");
    if (!route?.ownAccess && !access.hasToken(request.headers)) return refuse("401 Unauthorized");
    if (!route || !url) return refuse("404 Not Found");
    sockets.handleUpgrade(request, connection, head, (socket) => {
      socket.on("error", () => socket.terminate());
      try {
        const groups = route.path.exec(url.pathname)?.slice(1).map(decodeURIComponent) ?? [];
        route.connect(socket, { groups, url, request });
      } catch (error) {
        socket.close(POLICY_VIOLATION, Buffer.from(messageOf(error)).toString("utf8", 0, REASON_BYTES));
      }
    });
  });
  return () => {
    for (const socket of sockets.clients) socket.terminate();
  };
}
