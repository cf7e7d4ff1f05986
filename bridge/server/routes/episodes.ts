import { Hono } from "hono";
import { z } from "zod";
import { TOOLS } from "../../agents/tools/list.ts";
import { specOf } from "../../agents/tools/native-calls.ts";
import { Action, RolloutQuery, StartEpisode } from "../../protocol/episodes.ts";
import { trainingTools } from "../../runs/episodes/training/tools.ts";
import { TrainingEpisodes } from "../../runs/episodes/training/training-episodes.ts";
import { Rollouts } from "../../store/rollouts.ts";
import { validate } from "../../support/validate.ts";
import { TaskDraws } from "../../tasks/task-draws.ts";
import type { Workbench } from "../../workbench.ts";
import { type Feature, readBody } from "../feature.ts";

const Selection = z.object({ tasks: z.string() });

export function episodesFeature(workbench: Workbench): Feature {
  const { store, tasks } = workbench;
  const episodes = new TrainingEpisodes(workbench);
  const rollouts = new Rollouts(store.database);
  const routes = new Hono()
    .post("/episodes", async (context) =>
      context.json(await episodes.start(await readBody(context, StartEpisode))),
    )
    .post("/episodes/tools", async (context) => {
      const names = trainingTools((await readBody(context, StartEpisode.pick({ tools: true }))).tools);
      return context.json(TOOLS.filter(({ name }) => names.includes(name)).map(specOf));
    })
    .post("/episodes/:id/step", async (context) =>
      context.json(await episodes.step(context.req.param("id"), await readBody(context, Action))),
    )
    .post("/episodes/:id/end", async (context) => context.json(await episodes.end(context.req.param("id"))))
    .get("/episodes/selection", async (context) => {
      const { size } = await TaskDraws.open(tasks, validate(Selection, context.req.query()).tasks, 0);
      return context.json({ size });
    })
    .get("/rollouts/groups", (context) => context.json(rollouts.groups()))
    .get("/rollouts", (context) => {
      store.runs.markInterrupted();
      return context.json(rollouts.list(validate(RolloutQuery, context.req.query())));
    })
    .delete("/rollouts", (context) => {
      store.runs.markInterrupted();
      const { group } = validate(RolloutQuery, context.req.query());
      return context.json({ deleted: rollouts.deleteGroup(group) });
    });
  return { routes, close: () => episodes.close() };
}
