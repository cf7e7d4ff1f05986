import { readFile } from "node:fs/promises";
import { Readable } from "node:stream";
import { Hono } from "hono";
import { EXAMPLES, examplePath, openExample } from "../../runs/exports/examples.ts";
import { asOneFile, exportNode, NodeExport } from "../../runs/exports/export-node.ts";
import { exportRun } from "../../runs/exports/export-run.ts";
import { importUpload } from "../../runs/exports/import-run.ts";
import { remakeBlobs } from "../../runs/exports/remake-blobs.ts";
import { validate } from "../../support/validate.ts";
import type { Workbench } from "../../workbench.ts";
import { attachment, sendBytes } from "../feature.ts";

export function exportRoutes(workbench: Workbench): Hono {
  return new Hono()
    .get("/runs/:id/export", async (context) => {
      await remakeBlobs(workbench, context.req.param("id"));
      const { name, bytes } = exportRun(workbench.store, context.req.param("id"));
      const body = Readable.toWeb(Readable.from(bytes, { objectMode: false })) as ReadableStream;
      return context.body(body, 200, attachment(name));
    })
    .post("/runs/import", async (context) => {
      const body = context.req.raw.body ?? new Blob().stream();
      return context.json({ id: await importUpload(workbench.store, body) });
    })
    .get("/examples", (context) => context.json(EXAMPLES))
    .post("/examples/:name", async (context) =>
      context.json({ id: await openExample(workbench.store, context.req.param("name")) }),
    )
    .get("/examples/:name/picture", async (context) =>
      sendBytes(context, await readFile(examplePath(context.req.param("name"), "webp")), {
        "Content-Type": "image/webp",
      }),
    )
    .get("/runs/:run/nodes/:node/export", async (context) => {
      const wanted = { ...validate(NodeExport, context.req.query()), ...context.req.param() };
      if (wanted.format === "png") await remakeBlobs(workbench, wanted.run);
      const { name, bytes } = asOneFile(await exportNode(workbench, wanted, context.req.raw.signal));
      return sendBytes(context, bytes, attachment(name));
    });
}
