import { bpyReleases } from "./blender/install.ts";
import { GPU_REMEDY, gpuWarning, type Installation, SANDBOX_REMEDY } from "./blender/installation.ts";
import { BlenderPool, type Pool } from "./blender/pool.ts";
import { PRIORITY } from "./blender/priority.ts";
import type { SandboxConsent } from "./blender/sandbox/consent.ts";
import { checkClip } from "./metrics/weights.ts";
import { listProviders } from "./models/providers.ts";
import type { Check } from "./protocol/api.ts";
import { describeConsent } from "./protocol/consent.ts";
import { DENOISER_REMEDY, hasDenoiser, NO_DENOISER } from "./scoring/denoising.ts";
import { messageOf } from "./support/errors.ts";

interface Dependencies {
  home: string;
  env: NodeJS.ProcessEnv;
  pool: Pool;
  consent: SandboxConsent;
}

/** Looks, and installs nothing. */
export async function examine(deps: Dependencies): Promise<Check[]> {
  const store: Check = { name: "Store", status: "ok", detail: deps.home, remedy: null };
  const blender = await checkBlender(deps);
  const installation = blender.status === "ok" ? await deps.pool.installation() : null;
  const sandbox = installation ? [checkSandbox(installation, deps)] : [];
  const gpu = installation ? checkGpu(installation) : [];
  const denoiser = installation ? await checkDenoiser(deps) : [];
  return [
    blender,
    ...sandbox,
    await checkClip(deps.home),
    ...checkKeys(deps.env),
    store,
    ...gpu,
    ...denoiser,
  ];
}

async function checkBlender({ pool }: Dependencies): Promise<Check> {
  const name = "Blender";
  try {
    if (pool instanceof BlenderPool && pool.programs().length === 0) {
      // Throws where there is none to install.
      bpyReleases(process.platform, process.arch);
      const remedy =
        "The first run installs bpy (about 1 GB). To use a Blender of your own, set GYMBAL_BLENDER.";
      return { name, status: "missing", detail: "None found.", remedy };
    }
    const { program, environment } = await pool.installation();
    const settings = { resolution: 8, samples: 1, denoise: false };
    const job = {
      kind: "render" as const,
      scene: null,
      script: "bpy.ops.object.camera_add()",
      settings,
      cameras: ["Camera"],
    };
    const { error } = await pool.run(job, { priority: PRIORITY.interactive });
    if (error) throw new Error(`It starts, but cannot render: ${error.message}`);
    return {
      name,
      status: "ok",
      detail: `${environment.blender} on ${environment.device} (${program})`,
      remedy: null,
    };
  } catch (error) {
    const remedy = "Mend that, or set GYMBAL_BLENDER to Blender 3.4 or later, or to a Python that has bpy.";
    return { name, status: "failed", detail: messageOf(error), remedy };
  }
}

function checkSandbox({ containment }: Installation, { consent, pool }: Dependencies): Check {
  const name = "Sandbox";
  if (containment.sandbox) {
    const detail = `${containment.sandbox}: scripts reach neither your files nor the network.`;
    return { name, status: "ok", detail, remedy: null };
  }
  if (!pool.remote && !consent.isGiven()) {
    const detail = `${containment.reason} No agent's script runs until you agree to do without one.`;
    return {
      name,
      status: "missing",
      detail,
      remedy: `To agree, run: gymbal consent give\n${SANDBOX_REMEDY}`,
    };
  }
  const agreed = pool.remote ? "Its machine's user has agreed to that." : describeConsent(consent.state());
  const detail = `${containment.reason} Only the weaker guard inside Python applies. ${agreed}`;
  return { name, status: "missing", detail, remedy: SANDBOX_REMEDY };
}

function checkGpu(installation: Installation): Check[] {
  const detail = gpuWarning(installation);
  return detail ? [{ name: "GPU", status: "missing", detail, remedy: GPU_REMEDY }] : [];
}

async function checkDenoiser({ pool }: Dependencies): Promise<Check[]> {
  const detail = `${NO_DENOISER} No render is denoised, whatever the settings say.`;
  return (await hasDenoiser(pool))
    ? []
    : [{ name: "Denoiser", status: "missing", detail, remedy: DENOISER_REMEDY }];
}

function checkKeys(env: NodeJS.ProcessEnv): Check[] {
  return listProviders(env).flatMap(({ id, title, keyVariable, ready, models }, index, all): Check[] => {
    const name = `${title} key`;
    // Two APIs of one service share its key.
    if (keyVariable === null || all.findIndex((other) => other.keyVariable === keyVariable) < index)
      return [];
    if (ready) {
      const detail = `Set. To try it, run: gymbal doctor --model ${models[0] ?? `${id}/NAME`}`;
      return [{ name, status: "ok", detail, remedy: null }];
    }
    return [
      { name, status: "missing", detail: "Not set.", remedy: `Set ${keyVariable} to use ${id}/ models.` },
    ];
  });
}
