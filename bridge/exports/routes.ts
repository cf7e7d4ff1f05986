import { Readable } from "node:stream";
import { Hono } from "hono";
import { sendBytes } from "../server/feature.ts";
import { validate } from "../support/validate.ts";
import type { Workbench } from "../workbench.ts";
import { exportNode, NodeExport } from "./export-node.ts";
import { exportRun } from "./export-run.ts";
import { importUpload } from "./import-run.ts";

export function attachment(name: string): Record<string, string> {
  return {
    "Content-Type": name.endsWith(".png") ? "image/png" : "application/octet-stream",
    "Content-Disposition": `attachment; filename="${name}"`,
  };
}

export function exportRoutes(workbench: Workbench): Hono {
  return new Hono()
    .get("/runs/:id/export", (context) => {
      const { name, bytes } = exportRun(workbench.store, context.req.param("id"));
      const body = Readable.toWeb(Readable.from(bytes, { objectMode: false })) as ReadableStream;
      return context.body(body, 200, attachment(name));
    })
    .post("/runs/import", async (context) => {
      const body = context.req.raw.body ?? new Blob().stream();
      return context.json({ id: await importUpload(workbench.store, body) });
    })
    .get("/runs/:run/nodes/:node/export", async (context) => {
      const wanted = { ...validate(NodeExport, context.req.query()), ...context.req.param() };
      const { name, bytes } = await exportNode(workbench, wanted, context.req.raw.signal);
      return sendBytes(context, bytes, attachment(name));
    });
}
