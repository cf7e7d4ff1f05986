import { readFile } from "node:fs/promises";
import { Readable } from "node:stream";
import { type Context, Hono } from "hono";
import { z } from "zod";
import { collectEntries } from "../../benchmarks/leaderboard/entries.ts";
import { entriesOfBoard } from "../../benchmarks/leaderboard/leaderboard.ts";
import { exportGrid, GridChoice } from "../../benchmarks/sharing/picture-grid.ts";
import { claimOf } from "../../benchmarks/sharing/results-file.ts";
import { siteFiles } from "../../benchmarks/sharing/site.ts";
import { resultsNamed, withRuns } from "../../benchmarks/sharing/sources.ts";
import { verify } from "../../benchmarks/sharing/verify.ts";
import { zippedDataset } from "../../datasets/dataset.ts";
import { DatasetRequest } from "../../protocol/datasets.ts";
import { EXAMPLES, examplePath, openExample } from "../../runs/exports/examples.ts";
import { asOneFile, exportNode, NodeExport } from "../../runs/exports/export-node.ts";
import { zipped } from "../../runs/exports/export-run.ts";
import { exportWhole, RunExport } from "../../runs/exports/export-whole.ts";
import { fileName } from "../../runs/exports/file-name.ts";
import { importUpload } from "../../runs/exports/import-run.ts";
import { remakeBlobs } from "../../runs/exports/remake-blobs.ts";
import type { Export } from "../../runs/exports/save-export.ts";
import { validate } from "../../support/validate.ts";
import { warn } from "../../support/warn.ts";
import type { Workbench } from "../../workbench.ts";
import { attachment, readBody, sendBytes } from "../feature.ts";

const id = z.string().optional();
/** Of one run, or of one table of a benchmark or the leaderboard. */
const GridRequest = GridChoice.extend({ run: id, benchmark: id, board: id });

const options = ({ req }: Context) => ({ signal: req.raw.signal, onWarning: warn });

function sendExport(context: Context, { name, bytes }: Export): Response {
  if (bytes instanceof Uint8Array) return sendBytes(context, bytes, attachment(name));
  const body = Readable.toWeb(Readable.from(bytes, { objectMode: false })) as ReadableStream;
  return context.body(body, 200, attachment(name));
}

export function exportRoutes(workbench: Workbench): Hono {
  return new Hono()
    .get("/runs/:id/export", async (context) => {
      const wanted = validate(RunExport, context.req.query());
      return sendExport(
        context,
        await exportWhole(workbench, context.req.param("id"), wanted, options(context)),
      );
    })
    .get("/results/export", (context) => {
      const benchmark = context.req.query("benchmark") || undefined;
      const files = siteFiles(workbench, { ...options(context), benchmark, changes: "selected" });
      return sendExport(context, {
        name: fileName([benchmark ?? "leaderboard"], "zip"),
        bytes: zipped(files),
      });
    })
    .post("/results/grid", async (context) => {
      const { run, benchmark, board, ...choice } = await readBody(context, GridRequest);
      const { store } = workbench;
      const results = run
        ? resultsNamed(store, run)
        : withRuns(store, entriesOfBoard(collectEntries(store, benchmark), board ?? ""));
      return sendExport(context, await exportGrid(workbench, results, choice));
    })
    .post("/datasets", async (context) => {
      const request = await readBody(context, DatasetRequest);
      return sendExport(context, await zippedDataset(workbench, request, context.req.raw.signal));
    })
    .post("/verify", async (context) => {
      const { source } = await readBody(context, z.object({ source: z.string() }));
      const claims = resultsNamed(workbench.store, source).map(claimOf);
      return context.json(await verify(workbench, claims, context.req.raw.signal));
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
