import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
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
 */
function openWithListedGpu(onGpu: string) {
  const [archive, bin] = [tempFolder(), tempFolder()];
  mkdirSync(join(archive, "lib"));
  const start = `import os, runpy, sys
sys.dont_write_bytecode = True
sys.path.insert(0, os.path.dirname(sys.argv[-1]))
import bpy, gymbal.render.devices
if os.environ.get("GYMBAL_DEVICE") != "CPU":
    gymbal.render.devices.choose_device = lambda: "CUDA Stand-in"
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
  return workbench;
}

describe.skipIf(!which.sync("bwrap", { nothrow: true }) || !isPython(python))(
  "a linked Blender with a GPU",
  () => {
    test("is sandboxed, and gets the trial's kernels, which no script can change for another", async () => {
      const { pool, home } = openWithListedGpu(
        'open(os.environ["OPTIX_CACHE_PATH"] + "/kernel", "w").write("compiled")',
      );
      expect(await pool.installation()).toMatchObject({
        containment: { sandbox: "bubblewrap" },
        environment: { device: "CUDA Stand-in" },
      });
      const lasting = join(home, "cache", "kernels", "optix", "kernel");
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
    });

    test.each([
      ["crashes", "os.abort()", /Blender crashed/],
      ["renders black", "bpy.context.scene.view_settings.exposure = -30", /was black/],
    ])("that %s gives way to the CPU, and that is said", async (_, onGpu, reason) => {
      const said = vi.spyOn(console, "error").mockImplementation(() => {});
      onTestFinished(() => said.mockRestore());
      const checks = await examine(openWithListedGpu(onGpu));
      expect(checks[0]).toMatchObject({ status: "ok", detail: expect.stringContaining("on CPU") });
      expect(checks.find(({ name }) => name === "GPU")?.detail).toMatch(reason);
      expect(said.mock.calls).toEqual([
        [expect.stringMatching(/on the CPU, because CUDA Stand-in cannot render/)],
      ]);
    });
  },
);
