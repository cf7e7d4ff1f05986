import { Hono } from "hono";
import type { WebSocket } from "ws";
import { addonZip } from "../../desktop/addon-zip.ts";
import { announce } from "../../desktop/announce.ts";
import { BlenderConnection } from "../../desktop/blender-connection.ts";
import { Followers } from "../../desktop/followers.ts";
import { noteLauncher } from "../../desktop/launcher.ts";
import { Matches } from "../../desktop/match/matches.ts";
import { Follow } from "../../protocol/desktop.ts";
import type { Workbench } from "../../workbench.ts";
import { attachment, type Feature, readBody, sendBytes } from "../feature.ts";
import { exportRoutes } from "./exports.ts";
import { settingsRoutes } from "./settings.ts";

export function desktopFeature(workbench: Workbench): Feature {
  const followers = new Followers(workbench);
  const matches = new Matches(workbench);
  const connect = (socket: WebSocket): void => {
    const blender = new BlenderConnection(socket);
    matches.serve(blender);
    followers.accept(blender);
  };
  let withdraw: (() => void) | undefined;
  const routes = new Hono()
    .route("/", exportRoutes(workbench))
    .route("/", settingsRoutes(workbench))
    .get("/addon", (context) => {
      const { name, bytes } = addonZip();
      return sendBytes(context, bytes, attachment(name));
    })
    // The runs' own route answers. A match's copy of the scene goes with its last run.
    .delete("/runs/:id", async (_, next) => {
      await next();
      await matches.folders.removeUnused();
    })
    .get("/desktop", (context) => context.json(followers.status()))
    .post("/follow", async (context) => {
      followers.follow(await readBody(context, Follow));
      return context.json(followers.status());
    });
  return {
    routes,
    sockets: [{ path: /^\/api\/blender$/, connect }],
    async open(address) {
      withdraw = await announce(workbench.home, address);
      await noteLauncher(workbench.home);
      await matches.folders.removeUnused();
    },
    close() {
      followers.close();
      withdraw?.();
    },
  };
}
