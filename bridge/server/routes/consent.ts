import { Hono } from "hono";
import { SetConsent } from "../../protocol/consent.ts";
import type { Workbench } from "../../workbench.ts";
import { type Feature, readBody } from "../feature.ts";

/** These answer before their first script runs, so the pool's own refusal would come too late. */
const STARTS_WORK = ["/runs", "/benchmarks", "/benchmarks/:id/resume", "/episodes", "/studies", "/practice"];

/** Mount it before the features whose routes it guards. */
export function consentFeature(workbench: Workbench): Feature {
  const { consent } = workbench;
  const routes = new Hono()
    .get("/consent", (context) => context.json(consent.state()))
    .put("/consent", async (context) => {
      consent.set((await readBody(context, SetConsent)).given);
      return context.json(consent.state());
    })
    .on("POST", STARTS_WORK, async (_, next) => {
      await workbench.requireConsent();
      await next();
    });
  return { routes };
}
