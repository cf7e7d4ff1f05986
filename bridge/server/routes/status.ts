import { Hono } from "hono";
import { examine } from "../../doctor.ts";
import { listProviders } from "../../models/providers.ts";
import type { BridgeStatus } from "../../protocol/api.ts";
import { VERSION } from "../../support/version.ts";
import type { Workbench } from "../../workbench.ts";
import type { Feature } from "../feature.ts";

export function statusFeature(workbench: Workbench): Feature {
  const status = (): BridgeStatus => ({
    version: VERSION,
    progress: workbench.chores.current,
    ...workbench.pool.status(),
  });
  const routes = new Hono()
    .get("/status", (context) => context.json(status()))
    .get("/doctor", async (context) => context.json(await examine(workbench)))
    .get("/providers", (context) => context.json(listProviders(workbench.env)));
  return { routes };
}
