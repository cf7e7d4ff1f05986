import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { InputError } from "../support/errors.ts";
import type { Workbench } from "../workbench.ts";
import { Access } from "./access.ts";
import { createApp } from "./app.ts";
import { benchmarksFeature } from "./routes/benchmarks.ts";
import { consentFeature } from "./routes/consent.ts";
import { desktopFeature } from "./routes/desktop.ts";
import { episodesFeature } from "./routes/episodes.ts";
import { explanationsFeature } from "./routes/explanations.ts";
import { judgingFeature } from "./routes/judging.ts";
import { runsFeature } from "./routes/runs.ts";
import { statusFeature } from "./routes/status.ts";
import { studiesFeature } from "./routes/studies.ts";
import { tasksFeature } from "./routes/tasks.ts";
import { serveSockets } from "./sockets.ts";

export const DEFAULT_PORT = 7426;

const FEATURES = [
  consentFeature,
  statusFeature,
  tasksFeature,
  desktopFeature,
  runsFeature,
  episodesFeature,
  explanationsFeature,
  studiesFeature,
  judgingFeature,
  benchmarksFeature,
];

export interface BridgeServer {
  /** Such as `http://127.0.0.1:7426`. */
  origin: string;
  token: string;
  /** The link that opens the app: the origin with the token. */
  url: string;
  /** Leaves the workbench open. */
  close(): Promise<void>;
}

/** Listens on loopback. Without a port it takes the usual one, or any other if that is in use. */
export async function startServer(workbench: Workbench, port?: number): Promise<BridgeServer> {
  const access = new Access(workbench.store);
  const features = FEATURES.map((create) => create(workbench));
  const server = createServer(
    getRequestListener(createApp(access, features).fetch, { overrideGlobalObjects: false }),
  );
  // An upload of a data set may take long.
  server.requestTimeout = 0;
  const cutSockets = serveSockets(
    server,
    access,
    features.flatMap(({ sockets }) => sockets ?? []),
  );

  const listen = (on: number): Promise<unknown> => once(server.listen(on, "127.0.0.1"), "listening");
  await listen(port ?? DEFAULT_PORT).catch((error) => {
    if (port === undefined) return listen(0);
    throw new InputError(`Cannot listen on port ${port} (${error.code}). Choose another with --port.`);
  });
  const address = { port: (server.address() as AddressInfo).port, token: access.token };
  for (const feature of features) await feature.open?.(address);

  const origin = `http://127.0.0.1:${address.port}`;
  return {
    origin,
    token: access.token,
    url: `${origin}/?token=${access.token}`,
    async close() {
      server.close();
      cutSockets();
      server.closeAllConnections();
      for (const feature of features) await feature.close?.();
    },
  };
}
