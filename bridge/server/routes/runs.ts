import { Hono } from "hono";
import { z } from "zod";
import { StartRun, TryScript } from "../../protocol/api.ts";
import { Control } from "../../protocol/control.ts";
import { RunConfig } from "../../protocol/run-config.ts";
import { isActive } from "../../protocol/run-summary.ts";
import { isSameTask } from "../../protocol/task.ts";
import { estimateRun } from "../../runs/estimate.ts";
import { readOrRemake } from "../../runs/exports/remake-blobs.ts";
import { LimitReached } from "../../runs/search/spent-limits.ts";
import { validate } from "../../support/validate.ts";
import type { Workbench } from "../../workbench.ts";
import { type Feature, readBody, type SocketRoute, sendBytes } from "../feature.ts";

const count = z.coerce.number().int().min(0).optional();
const Range = z.object({ limit: count, offset: count, after: count });

export function runsFeature(workbench: Workbench): Feature {
  const { runs, store } = workbench;
  const routes = new Hono()
    .get("/runs", (context) => context.json(store.runs.list(validate(Range, context.req.query()))))
    .post("/runs", async (context) =>
      context.json({ id: await runs.start(await readBody(context, StartRun)) }),
    )
    .post("/runs/estimate", async (context) =>
      context.json(await estimateRun(workbench, await readBody(context, RunConfig))),
    )
    .get("/runs/:id/same-task", (context) => {
      const { task } = store.runs.summary(context.req.param("id"));
      return context.json(store.runs.list().runs.filter((run) => isSameTask(run.task, task)));
    })
    .get("/runs/:id", (context) => context.json(store.runs.summary(context.req.param("id"))))
    .delete("/runs/:id", async (context) => {
      const { id, kind, status } = store.runs.summary(context.req.param("id"));
      if (kind === "search" && isActive(status)) await runs.control(id, { action: "cancel" });
      store.runs.delete(id);
      return context.json({});
    })
    .get("/runs/:id/events", (context) => {
      store.runs.markInterrupted();
      return context.json(
        store.runs.events(context.req.param("id"), validate(Range, context.req.query()).after),
      );
    })
    .post("/runs/:id/control", async (context) => {
      const control = await readBody(context, Control);
      if (!["pause", "cancel", "breakpoints"].includes(control.action)) await workbench.requireConsent();
      const outcome = await runs.control(context.req.param("id"), control).catch((error) => {
        // With `?offer`, a spent limit is no error: the app offers to raise it.
        if (error instanceof LimitReached && context.req.query("offer") !== undefined)
          return { offer: error.offer };
        throw error;
      });
      return context.json(outcome);
    })
    .post("/runs/:id/try", async (context) => {
      const { script } = await readBody(context, TryScript);
      return context.json(await runs.try(context.req.param("id"), script, context.req.raw.signal));
    })
    .get("/blobs/:ref", async (context) => {
      const ref = context.req.param("ref");
      return sendBytes(context, await readOrRemake(workbench, ref), {
        "Content-Type": ref.endsWith(".png") ? "image/png" : "application/octet-stream",
        "Cache-Control": "private, max-age=31536000, immutable",
      });
    });

  const live: SocketRoute = {
    path: /^\/api\/runs\/([^/]+)\/live$/,
    connect(socket, { groups: [id = ""], url }) {
      const { after = 0 } = validate(Range, Object.fromEntries(url.searchParams));
      socket.on(
        "close",
        store.runs.follow(id, after, (message) => socket.send(JSON.stringify(message))),
      );
    },
  };
  return { routes, sockets: [live] };
}
