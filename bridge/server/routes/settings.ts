import { resolve } from "node:path";
import { Hono } from "hono";
import { findInstalledBlenders, resolveNamedBlender } from "../../blender/locate.ts";
import { BlenderPool } from "../../blender/pool.ts";
import { listProviders } from "../../models/providers.ts";
import { ChooseBlender, type EnteredKeys, SetKey, type Settings } from "../../protocol/desktop.ts";
import { InputError, SetupError } from "../../support/errors.ts";
import type { Workbench } from "../../workbench.ts";
import { readBody } from "../feature.ts";

export function settingsRoutes(workbench: Workbench): Hono {
  const { env, store, pool } = workbench;
  const original = { ...env };
  const entered = new Set<string>();
  /** The choice that the workers were started under. */
  let inUse = store.settings.get("blender");
  const settings = (): Settings => ({
    blender: store.settings.get("blender"),
    blenderVariable: env.GYMBAL_BLENDER || null,
    installed: findInstalledBlenders(env),
    needsRestart: !env.GYMBAL_BLENDER && store.settings.get("blender") !== inUse,
  });

  return new Hono()
    .get("/settings", (context) => context.json(settings()))
    .put("/settings/blender", async (context) => {
      const { path } = await readBody(context, ChooseBlender);
      const program = path === null ? null : await tryBlender(workbench, path);
      if (program === null) store.settings.delete("blender");
      else store.settings.put("blender", program);
      if (pool.status().environment === null) inUse = program;
      return context.json(settings());
    })
    .get("/keys", (context) => context.json({ entered: [...entered] } satisfies EnteredKeys))
    .put("/keys", async (context) => {
      const { variable, key } = await readBody(context, SetKey);
      const known = listProviders(env).flatMap(({ keyVariable }) => keyVariable ?? []);
      if (!known.includes(variable)) throw new InputError(`The variable must be one of ${known.join(", ")}.`);
      const value = key ?? original[variable];
      if (value === undefined) delete env[variable];
      else env[variable] = value;
      if (key === null) entered.delete(variable);
      else entered.add(variable);
      return context.json({});
    });
}

/** Starts it once, so that a choice that does not work is never saved. */
async function tryBlender({ home, env, activities }: Workbench, path: string): Promise<string> {
  const chosen = () => resolve(resolveNamedBlender(path, "The choice"));
  const trial = new BlenderPool({ home, env, activities, chosen, hasConsent: () => false });
  try {
    return (await trial.installation()).program;
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    throw new InputError(error.message.replace("Set GYMBAL_BLENDER to", "Choose").replace("or to a", "or a"));
  } finally {
    await trial.close();
  }
}
