import { z } from "zod";
import type { BlenderConnection } from "../blender-connection.ts";
import { MatchFolders } from "./folders.ts";
import { Match, type MatchServices } from "./match.ts";
import { readyModels } from "./method.ts";

const Order = z.object({ type: z.enum(["match.start", "match.stop"]), id: z.string() });

/** Answers the Match button of every connected Blender. Each has one match at a time. */
export class Matches {
  readonly folders: MatchFolders;
  readonly #deps: MatchServices;

  constructor(deps: MatchServices & { home: string }) {
    this.#deps = deps;
    this.folders = new MatchFolders(deps.home, deps.store);
  }

  serve(blender: BlenderConnection): void {
    let current: Match | null = null;
    blender.once("hello", () =>
      blender.post({ type: "models", models: readyModels(this.#deps.store, this.#deps.env) }),
    );
    blender.on("message", (message, payload) => {
      const order = Order.safeParse(message).data;
      if (!order) return;
      if (order.type === "match.stop") return current?.stop();
      current?.abandon();
      current = new Match(this.#deps, this.folders, (news, bytes) =>
        blender.post({ ...news, id: order.id }, bytes),
      );
      void current.run(message, payload);
    });
    blender.once("close", () => current?.abandon());
  }
}
