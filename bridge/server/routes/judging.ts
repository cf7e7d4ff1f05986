import { type Context, Hono } from "hono";
import { JudgeBench } from "../../protocol/judge-bench.ts";
import { Answer, AskModel, type JudgingReport, NewJudges, NewJudgingSet } from "../../protocol/judging.ts";
import { mistakesOf } from "../../studies/judging/accuracy.ts";
import { alignmentOf } from "../../studies/judging/alignment.ts";
import { checkBench, forecastBench } from "../../studies/judging/bench.ts";
import { accuracyFigure, alignmentFigure } from "../../studies/judging/figure.ts";
import { JudgeView } from "../../studies/judging/judge-view.ts";
import { judgmentsCsv } from "../../studies/judging/judgments-csv.ts";
import { ModelJudges } from "../../studies/judging/model-judges.ts";
import { type JudgingSet, JudgingSets } from "../../studies/judging/sets.ts";
import type { Workbench } from "../../workbench.ts";
import { type Feature, readBody } from "../feature.ts";
import { blenderEditingRoutes } from "./blender-editing.ts";

export function judgingFeature(workbench: Workbench): Feature {
  const sets = new JudgingSets(workbench.store);
  const models = new ModelJudges(workbench, sets);
  const named = ({ req }: Context) => sets.get(req.param("id") ?? "");
  const alignment = (set: JudgingSet) => alignmentOf(sets.judgments(set));
  const report = (set: JudgingSet): JudgingReport => {
    const { repeats, spent, maxCost } = sets.account(set.id);
    return {
      ...sets.summary(set),
      ...{ repeats, spent, maxCost },
      models: models.progress(set),
      drawn: models.drawn(set),
      alignment: alignment(set),
      accuracies: set.bench ? sets.accuracies(set) : null,
    };
  };
  const file = (type: string, name: string) => ({
    "Content-Type": `${type}; charset=utf-8`,
    "Content-Disposition": `attachment; filename="${name}"`,
  });

  const routes = new Hono()
    .basePath("/judging")
    .get("/", (context) => context.json(sets.list().map((set) => sets.summary(set))))
    .post("/", async (context) =>
      context.json(report(sets.create(await readBody(context, NewJudgingSet))), 201),
    )
    .post("/bench/estimate", async (context) =>
      context.json(await forecastBench(workbench, await readBody(context, JudgeBench))),
    )
    .post("/bench", async (context) => {
      const bench = await readBody(context, JudgeBench);
      await checkBench(workbench, bench);
      if (bench.draw.selection !== null) await workbench.requireConsent();
      const set = sets.createBench(bench);
      models.start(set, bench);
      return context.json({ id: set.id }, 202);
    })
    .get("/:id", (context) => context.json(report(named(context))))
    .delete("/:id", async (context) => {
      const { id } = named(context);
      await models.stop(id);
      sets.delete(id);
      return context.json({});
    })
    .post("/:id/participants", async (context) => {
      sets.enrol(context.req.param("id"), (await readBody(context, NewJudges)).count);
      return context.json(report(named(context)), 201);
    })
    .post("/:id/models", async (context) => {
      const { model, ...limits } = await readBody(context, AskModel);
      models.start(named(context), { ...limits, verifiers: [model] });
      return context.json({}, 202);
    })
    .delete("/:id/models", async (context) => {
      await models.stop(named(context).id, context.req.query("model"));
      return context.json({});
    })
    .get("/:id/mistakes", (context) => {
      const { id, pairs } = named(context);
      const { kind, judge } = context.req.query();
      const answers = sets
        .choices(id)
        .filter((one) => one.kind === kind && (kind === "human" || one.judge === judge));
      return context.json(mistakesOf(pairs, answers));
    })
    .get("/:id/accuracy-figure", async (context) => {
      const set = named(context);
      const svg = await accuracyFigure(sets.accuracies(set));
      return context.body(svg, 200, file("image/svg+xml", `accuracy-${set.id}.svg`));
    })
    .get("/:id/csv", (context) => {
      const set = named(context);
      return context.body(
        judgmentsCsv(sets.judgments(set)),
        200,
        file("text/csv", `judgments-${set.id}.csv`),
      );
    })
    .get("/:id/figure", async (context) => {
      const set = named(context);
      const svg = await alignmentFigure(alignment(set));
      return context.body(svg, 200, file("image/svg+xml", `alignment-${set.id}.svg`));
    });

  const judge = ({ req }: Context) => new JudgeView(sets, req.param("code") ?? "");
  const participantRoutes = new Hono()
    .get("/judge/:code", (context) => context.json(judge(context).progress()))
    .get("/judge/:code/:place", async (context) =>
      context.json(await judge(context).show(Number(context.req.param("place")), workbench.store.blobs)),
    )
    .put("/judge/:code/:place", async (context) => {
      const { side } = await readBody(context, Answer);
      const own = judge(context);
      own.answer(Number(context.req.param("place")), side);
      return context.json(own.progress());
    })
    .route("/blender", blenderEditingRoutes(workbench));

  return { routes, participantRoutes, close: () => models.stop() };
}
