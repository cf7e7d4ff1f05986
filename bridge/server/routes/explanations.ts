import { type Context, Hono } from "hono";
import { z } from "zod";
import { countCauses } from "../../benchmarks/causes.ts";
import { PRIORITY } from "../../blender/priority.ts";
import { TryScript } from "../../protocol/api.ts";
import type { PracticeCauses } from "../../protocol/explanation.ts";
import { RunExplainer } from "../../runs/explanations.ts";
import { explain } from "../../scoring/explain/explain.ts";
import { Refusal } from "../../studies/editing/attempt.ts";
import { sceneOfAttempt } from "../../studies/editing/attempt-scene.ts";
import { validate } from "../../support/validate.ts";
import type { Workbench } from "../../workbench.ts";
import { type Feature, readBody } from "../feature.ts";

/** How long one request works on many nodes before it answers with what it has. */
const PART_MS = 3000;

const OneView = z.object({ camera: z.string(), of: z.string().optional() });
const Share = z.coerce.number().min(0).max(1);
const OnePlace = OneView.extend({ x: Share, y: Share });

export function explanationsFeature(workbench: Workbench): Feature {
  const { studies } = workbench;
  const run = ({ req }: Context) => new RunExplainer(workbench, req.param("id") ?? "", req.raw.signal);
  const soon = (): number => Date.now() + PART_MS;

  const routes = new Hono()
    .get("/runs/:id/nodes/:node/explanation", async (context) =>
      context.json(await run(context).explain(context.req.param("node"))),
    )
    .post("/runs/:id/nodes/:node/explanation", async (context) => {
      const { script } = await readBody(context, TryScript);
      return context.json(await run(context).explain(context.req.param("node"), script));
    })
    .get("/runs/:id/nodes/:node/surfaces", async (context) => {
      const view = validate(OneView, context.req.query());
      return context.json(await run(context).surfaces(context.req.param("node"), view));
    })
    .get("/runs/:id/nodes/:node/lights", async (context) => {
      const place = validate(OnePlace, context.req.query());
      return context.json(await run(context).lights(context.req.param("node"), place));
    })
    .get("/runs/:id/causes", async (context) => context.json(await run(context).causes(soon())))
    .get("/runs/:id/goal-values", async (context) => context.json(await run(context).goalValues(soon())))
    .get("/benchmarks/:id/causes", async (context) =>
      context.json(await countCauses(workbench, context.req.param("id"), soon(), context.req.raw.signal)),
    );

  const participantRoutes = new Hono().post("/edit/:code/:place/causes", async (context) => {
    const { code, place } = context.req.param();
    const attempt = studies.attempts.open(studies.withCode(code), Number(place));
    const { rules, tags } = attempt;
    if (tags.study) throw new Refusal("A study gives no help with edits.");
    const { script } = await readBody(context, TryScript);
    const scene = await sceneOfAttempt(workbench, attempt);
    const { causes } = await explain(scene, {
      ...{ script, against: scene.task.startScript, cameras: scene.task.info.inputCameras, isQuick: true },
      // Previews come first.
      ...{ settings: rules.settings, timeoutSeconds: rules.timeoutSeconds, priority: PRIORITY.scoring },
    });
    return context.json({ causes } satisfies PracticeCauses);
  });
  return { routes, participantRoutes };
}
