import { Hono } from "hono";
import { z } from "zod";
import { taskDetail, taskThumbnail } from "../../scoring/previews.ts";
import { validate } from "../../support/validate.ts";
import type { Workbench } from "../../workbench.ts";
import { type Feature, sendBytes } from "../feature.ts";

const TaskQuery = z.object({ task: z.string().min(1), side: z.enum(["start", "goal"]).default("goal") });

export function tasksFeature(workbench: Workbench): Feature {
  const open = async (task: string) => workbench.scene(await workbench.tasks.load(task));
  const routes = new Hono()
    .get("/tasks", async (context) => context.json(await workbench.tasks.list()))
    .get("/tasks/detail", async (context) => {
      const { task } = validate(TaskQuery, context.req.query());
      return context.json(await taskDetail(workbench, await open(task), context.req.raw.signal));
    })
    .get("/tasks/thumbnail", async (context) => {
      const { task, side } = validate(TaskQuery, context.req.query());
      const image = await taskThumbnail(workbench, await open(task), side, context.req.raw.signal);
      const headers = { "Content-Type": "image/png", "Cache-Control": "private, max-age=300" };
      return sendBytes(context, await workbench.store.blobs.read(image), headers);
    });
  return { routes };
}
