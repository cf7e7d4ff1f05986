import type { ReadableStream } from "node:stream/web";
import { Hono } from "hono";
import sharp from "sharp";
import { z } from "zod";
import { createTask, outlineScene } from "../../authoring/create.ts";
import { DataSet, FilePath, NewTask, type SceneOutline } from "../../protocol/add-task.ts";
import { TaskSide } from "../../protocol/api.ts";
import type { Denoising } from "../../protocol/denoising.ts";
import { LIMITS, TextKind } from "../../protocol/limits.ts";
import { whyNotDenoised } from "../../scoring/denoising.ts";
import { shippedPicture, taskDetail, taskPreview, taskThumbnail } from "../../scoring/previews.ts";
import { InputError } from "../../support/errors.ts";
import { readTextFile } from "../../support/text.ts";
import { validate } from "../../support/validate.ts";
import { findScenes } from "../../tasks/find-scenes.ts";
import { downloadOfficial, importTasks } from "../../tasks/import.ts";
import { readPicture } from "../../tasks/picture.ts";
import type { Workbench } from "../../workbench.ts";
import { type Feature, readBody, sendBytes } from "../feature.ts";
import { Uploads } from "../uploads.ts";

const TaskQuery = z.object({ task: z.string().min(1), side: TaskSide.default("goal") });
const PreviewQuery = TaskQuery.extend({ camera: z.string().optional() });
const PNG_HEADERS = { "Content-Type": "image/png", "Cache-Control": "private, max-age=300" };
const PREVIEW_PIXELS = 600;
const TextFile = FilePath.extend({ kind: TextKind.default("file") });
const UploadQuery = z.object({ name: z.string().min(1), folder: z.string().optional() });
const DenoisingQuery = z.object({ task: z.string().min(1).optional() });

export function tasksFeature(workbench: Workbench): Feature {
  const { tasks, activities, home } = workbench;
  const uploads = new Uploads(home);
  const open = async (task: string) => workbench.scoring.scene(await tasks.load(task));
  const shorten = (message: string): string => uploads.shorten(message);
  const shortened = (error: unknown): never => {
    throw error instanceof InputError ? Object.assign(error, { message: shorten(error.message) }) : error;
  };
  /** A library that is put in place may name more files. */
  const outline = async (scene: string): Promise<SceneOutline> => {
    const found = await outlineScene(workbench, scene);
    return (await uploads.supply(scene, found.missingFiles)) ? outline(scene) : found;
  };
  const routes = new Hono()
    .get("/tasks", async (context) => context.json(await tasks.list()))
    .get("/tasks/detail", async (context) => {
      const { task } = validate(TaskQuery, context.req.query());
      return context.json(await taskDetail(workbench, await open(task), context.req.raw.signal));
    })
    .get("/tasks/thumbnail", async (context) => {
      const { task, side } = validate(TaskQuery, context.req.query());
      // Whoever looks at tasks will soon need Blender. If it fails to start, the work that needs it says why.
      workbench.pool.installation().catch(() => {});
      const png =
        (await shippedPicture(await tasks.load(task), side)) ??
        (await taskThumbnail(workbench, await open(task), side, context.req.raw.signal));
      return sendBytes(context, png, PNG_HEADERS);
    })
    .get("/tasks/preview", async (context) => {
      const { task, side, camera } = validate(PreviewQuery, context.req.query());
      const shipped = await shippedPicture(await tasks.load(task), side, camera);
      return sendBytes(
        context,
        shipped ?? (await taskPreview(workbench, await open(task), side, camera)),
        PNG_HEADERS,
      );
    })
    .get("/tasks/picture", async (context) => {
      const { path } = validate(FilePath, context.req.query());
      const picture = sharp(await readPicture(path, "converted").catch(shortened));
      const png = await picture.resize(PREVIEW_PIXELS, PREVIEW_PIXELS, { fit: "inside" }).toBuffer();
      return sendBytes(context, png, { "Content-Type": "image/png" });
    })
    .get("/tasks/denoising", async (context) => {
      const { task } = validate(DenoisingQuery, context.req.query());
      const whyNot = await whyNotDenoised(workbench.pool, task ? await open(task) : null);
      return context.json({ whyNot } satisfies Denoising);
    })
    .post("/tasks", async (context) => {
      const task = await readBody(context, NewTask);
      const created = await activities
        .run("Checking the task", () => createTask(workbench, task))
        .catch(shortened);
      return context.json({ ...created, warnings: created.warnings.map(shorten) }, 201);
    })
    .delete("/tasks", async (context) => {
      const { task } = validate(TaskQuery, context.req.query());
      return context.json({ removed: await tasks.remove([task]) });
    })
    .post("/tasks/uploads", async (context) => {
      const { name, folder } = validate(UploadQuery, context.req.query());
      const path = await uploads.receive(name, context.req.raw.body as ReadableStream | null, folder);
      return context.json({ path } satisfies FilePath, 201);
    })
    .post("/tasks/uploads/folders", async (context) =>
      context.json({ path: await uploads.newFolder() } satisfies FilePath, 201),
    )
    .post("/tasks/scenes", async (context) => {
      const { path } = await readBody(context, FilePath);
      const found = await findScenes(path, () => uploads.newFolder()).catch(shortened);
      if (/\.zip$/i.test(path)) await uploads.discard(path);
      return context.json(found);
    })
    .post("/tasks/text", async (context) => {
      const { path, kind } = await readBody(context, TextFile);
      return context.json({
        text: await readTextFile(path, LIMITS[kind]).finally(() => uploads.discard(path)),
      });
    })
    .post("/tasks/outline", async (context) => {
      const { path } = await readBody(context, FilePath);
      const found = await outline(path).catch(shortened);
      return context.json({ ...found, warnings: found.warnings.map(shorten) });
    })
    .post("/tasks/import", async (context) => {
      const { path } = await readBody(context, FilePath);
      const { signal } = context.req.raw;
      const report = activities.run(null, (onProgress) =>
        importTasks(tasks.library, path, { onProgress, signal }),
      );
      return context.json(await report.finally(() => uploads.discard(path)));
    })
    .post("/tasks/download", async (context) => {
      const set = validate(DataSet.optional(), context.req.query("set"));
      const { signal } = context.req.raw;
      return context.json(
        await activities.run(null, (onProgress) =>
          downloadOfficial(tasks.library, home, { onProgress, signal, set }),
        ),
      );
    });
  return { routes, close: () => uploads.close() };
}
