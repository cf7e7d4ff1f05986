/**
 * Compares N-CLIP's code with Python `transformers` on the same seeded ViT-B/32 weights and pictures. With the
 * argument `dino` it compares DINOv2's, on the published weights, which Gymbal downloads itself.
 * Too heavy for CI: it installs PyTorch into a temporary folder, which later runs reuse.
 */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import which from "which";
import { z } from "zod";
import { Meter } from "../../bridge/metrics/meter.ts";
import { MetricThread } from "../../bridge/metrics/thread.ts";
import { packagePath } from "../../bridge/support/paths.ts";

const TOLERANCE = 1e-3;
const PACKAGES = ["torch==2.16.0", "transformers==5.27.1", "pillow==13.0.0", "onnx==1.24.0", "onnxscript"];
const Reference = z.object({
  versions: z.string(),
  model: z.string(),
  pairs: z.array(z.object({ a: z.string(), b: z.string(), distance: z.number() })).min(1),
});

const windows = process.platform === "win32";
const folder = join(tmpdir(), "gymbal-clip-agreement");
const kind = z.enum(["clip", "dino"]).default("clip").parse(process.argv[2]);
/** One that has these packages already. */
const given = process.env.GYMBAL_TEST_TORCH_PYTHON;
const python = given ?? join(folder, "venv", windows ? "Scripts/python.exe" : "bin/python");
const run = (command: string, ...args: string[]) => execFileSync(command, args, { stdio: "inherit" });

mkdirSync(folder, { recursive: true });
if (!given) {
  if (!existsSync(python)) run(windows ? "python" : "python3", "-m", "venv", join(folder, "venv"));
  if (which.sync("uv", { nothrow: true })) run("uv", "pip", "install", "-q", "--python", python, ...PACKAGES);
  else run(python, "-m", "pip", "install", "-q", ...PACKAGES);
}
run(python, packagePath("test", "metrics", "clip_agreement.py"), kind, folder);

const { versions, model, pairs } = Reference.parse(
  JSON.parse(readFileSync(join(folder, "pairs.json"), "utf8")),
);
const [thread, meter] = [new MetricThread(), new Meter(folder)];
const gaps = await Promise.all(
  pairs.map(async ({ a, b, distance }) => {
    const pair = [readFileSync(a), readFileSync(b)] as const;
    const { dino = Number.NaN, nclip = 1 - dino } = await (kind === "dino"
      ? meter.features(...pair)
      : thread.run("embeddings", model, ...pair));
    return Math.abs(nclip - distance);
  }),
);
await Promise.all([thread.close(), meter.close()]);

const distances = pairs.map(({ distance }) => distance);
const span = [Math.min(...distances), Math.max(...distances)].map((end) => end.toFixed(3)).join(" to ");
console.log(`${pairs.length} pairs, with distances from ${span} by ${versions}.`);
console.log(`Largest difference: ${Math.max(...gaps).toExponential(1)} (allowed: ${TOLERANCE}).`);
process.exitCode = gaps.every((gap) => gap <= TOLERANCE) ? 0 : 1;
