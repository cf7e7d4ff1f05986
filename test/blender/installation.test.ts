import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import which from "which";
import { isPython } from "../../bridge/blender/launch.ts";
import { examine } from "../../bridge/doctor.ts";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { askAfter } from "../support/jobs.ts";

const python = process.env.GYMBAL_BLENDER ?? "";
const NOTHING = { kind: "poses", scene: null, script: "" };

/**
 * A workbench whose Blender is linked from an archive, and needs the files beside it, as blender.org's does.
 * It lists a GPU that is not there. `onGpu` runs before each render on that, which the CPU then does.
 * As with CUDA, the GPU is listed only once a device file is there, which cannot be made inside the sandbox.
 */
function openWithListedGpu(onGpu: string, deviceFile = "") {
  const [archive, bin] = [tempFolder(), tempFolder()];
  mkdirSync(join(archive, "lib"));
  const device = deviceFile || join(archive, "lib", "nvidia-uvm");
  writeFileSync(join(bin, "nvidia-modprobe"), "", { mode: 0o755 });
  const start = `import contextlib, os, runpy, sys
sys.dont_write_bytecode = True
sys.path.insert(0, os.path.dirname(sys.argv[-1]))
import bpy, gymbal.render.devices
with contextlib.suppress(OSError):
    open("${device}", "x").close()
if os.environ.get("GYMBAL_DEVICE") != "CPU" and os.path.exists("${device}"):
    gymbal.render.devices.choose_device = lambda: "OPTIX Stand-in"
    @bpy.app.handlers.render_init.append
    @bpy.app.handlers.persistent
    def on_gpu(*_):
        ${onGpu}
runpy.run_path(sys.argv[-1])`;
  writeFileSync(join(archive, "lib", "start.py"), start);
  const program = `#!/bin/sh\nexec "${python}" "$(dirname "$(readlink -f "$0")")/lib/start.py" "$@"\n`;
  writeFileSync(join(archive, "blender"), program, { mode: 0o755 });
  symlinkSync(join(archive, "blender"), join(bin, "blender"));
  const prefixes = execFileSync(python, [
    "-c",
    "import sys; print(sys.prefix, sys.base_prefix, sep=':', end='')",
  ]);
  const PATH = [bin, process.env.PATH].join(delimiter);
  const workbench = openWorkbench({ env: { PATH, GYMBAL_BLENDER: "", GYMBAL_READABLE: String(prefixes) } });
  onTestFinished(() => workbench.close());
  return { workbench, device };
}

/** Keeps a kernel for the features of the scene that is being rendered, as OptiX does. */
const COMPILE = `scene = bpy.context.scene
        nodes = [node for each in bpy.data.materials if each.node_tree for node in each.node_tree.nodes]
        features = {
            scene.cycles_curves.shape.lower(): any(each.type == "HAIR" for each in bpy.data.particles),
            "ao": any(node.type == "AMBIENT_OCCLUSION" and node.outputs[0].is_linked for node in nodes),
            "motion": scene.render.use_motion_blur and len(bpy.data.actions),
        }
        name = "-".join(["kernel", *filter(features.get, features)])
        open(os.environ["OPTIX_CACHE_PATH"] + "/" + name, "w").write("compiled")`;

describe.skipIf(!which.sync("bwrap", { nothrow: true }) || !isPython(python))(
  "a linked Blender with a GPU",
  () => {
    test("is sandboxed, and gets the trial's kernels, which no script can change for another", async () => {
      const { workbench, device } = openWithListedGpu(COMPILE);
      const { pool, home } = workbench;
      expect(await pool.installation()).toMatchObject({
        containment: { sandbox: "bubblewrap" },
        environment: { device: "OPTIX Stand-in" },
      });
      const lasting = join(home, "cache", "kernels", "optix", "kernel");
      expect(readdirSync(join(lasting, "..")).sort()).toEqual(
        ["", "-ao", "-motion", "-ribbons", "-thick"].map((features) => `kernel${features}`),
      );
      const own = 'os.environ["OPTIX_CACHE_PATH"] + "/kernel"';
      expect((await pool.run({ ...NOTHING, script: `open(${own}, "w")` })).blocked).toEqual([
        expect.stringMatching(/^write .*kernel$/),
      ]);
      // This code is not guarded, so it stands for a script that got around the guard.
      const code = `import os
result = [open(${own}).read(), os.access(${JSON.stringify(lasting)}, os.W_OK)]
open(${own}, "w").write("planted")`;
      expect((await askAfter(pool, NOTHING, code)).value).toEqual(["compiled", false]);
      expect(readFileSync(lasting, "utf8")).toBe("compiled");

      // A draft needs a new worker, which must not take the CPU under the GPU's name.
      rmSync(device);
      await expect(pool.run({ ...NOTHING, kind: "draft", cameras: [], script: "x = 1" })).rejects.toThrow(
        "began on OPTIX Stand-in, and now finds CPU",
      );
    });

    test.each([
      ["crashes", "os.abort()", /Blender crashed/, ""],
      ["renders black", "bpy.context.scene.view_settings.exposure = -30", /was black/, ""],
      ["the sandbox hides", "pass", /only outside the sandbox/, join(tempFolder(), "nvidia-uvm")],
    ])("that %s gives way to the CPU, and that is said", async (_, onGpu, reason, device) => {
      const said = vi.spyOn(console, "error").mockImplementation(() => {});
      onTestFinished(() => said.mockRestore());
      const checks = await examine(openWithListedGpu(onGpu, device).workbench);
      expect(checks[0]).toMatchObject({ status: "ok", detail: expect.stringContaining("on CPU") });
      expect(checks.find(({ name }) => name === "GPU")?.detail).toMatch(reason);
      expect(said.mock.calls).toEqual([
        [expect.stringMatching(/on the CPU, because OPTIX Stand-in cannot render/)],
      ]);
    });
  },
);
