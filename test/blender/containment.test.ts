import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import which from "which";
import { Seatbelt } from "../../bridge/blender/sandbox/seatbelt.ts";
import { examine } from "../../bridge/doctor.ts";
import type { Scorer } from "../../bridge/scoring/scorer.ts";
import { startServer } from "../../bridge/server/server.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { askAfter, blendAfter } from "../support/jobs.ts";
import { TINY_START, writeTinyTask } from "../support/tiny-task.ts";

const quoted = JSON.stringify;
const hasBubblewrap = which.sync("bwrap", { nothrow: true }) !== null;

/** Every file and server that a script aims at here is this test's own. */
function setUp(env: NodeJS.ProcessEnv) {
  const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1", ...env } });
  const server = createServer((socket) => {
    lab.connections++;
    socket.destroy();
  });
  const lab = { workbench, folder: "", port: 0, connections: 0, scorer: null as unknown as Scorer };
  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    lab.port = (server.address() as AddressInfo).port;
    lab.folder = await writeTinyTask(workbench);
    lab.scorer = await workbench.scoring.scorer(await workbench.tasks.load(lab.folder), { settings: TINY });
  });
  afterAll(() => Promise.all([workbench.close(), server.close()]));
  return lab;
}

describe("the guard inside Python, with no sandbox", () => {
  const lab = setUp({ GYMBAL_SANDBOX: "off", GYMBAL_MEMORY_MB: "4096" });

  test("standard error says so before the first candidate runs, and so does the set-up page's route", async () => {
    const said = vi.spyOn(console, "error").mockImplementation(() => {});
    const server = await startServer(lab.workbench, 0);
    onTestFinished(() => server.close().then(() => said.mockRestore()));
    await lab.scorer.render("pass");
    const headers = { authorization: `Bearer ${server.token}` };
    const warnings = await (await fetch(`${server.origin}/api/blender/warnings`, { headers })).json();
    expect(warnings).toEqual([expect.stringMatching(/without a sandbox.*GYMBAL_SANDBOX is off/)]);
    expect(said.mock.calls).toEqual([[`gymbal: ${warnings[0]}`]]);
  });

  test("Blender's own ways to write skip the user's files, and the user's extensions are out of reach", async () => {
    const path = quoted(join(lab.folder, "start.py"));
    const { error, warnings } = await lab.scorer.render(`import imbuf
bpy.data.libraries.write(${path}, set())
imbuf.write(imbuf.new((1, 1)), filepath=${path})
bpy.context.evaluated_depsgraph_get().debug_relations_graphviz(filepath=${path})
bpy.ops.wm.sysinfo(filepath=${path})
bpy.data.libraries.write("own.blend", set())
assert os.path.exists("own.blend")
assert bpy.utils.user_resource("EXTENSIONS").startswith(os.environ["TMPDIR"])`);
    expect([error, warnings?.length]).toEqual([null, 4]);
    expect(readFileSync(join(lab.folder, "start.py"), "utf8")).toBe(TINY_START);
  });

  test.each([
    [() => `exec(open(${quoted(join(lab.folder, "goal.py"))}).read())`, /^read .*goal\.py$/],
    [() => `os.listdir(${quoted(lab.workbench.home)})`, /^read /],
    [() => `open(${quoted(join(lab.folder, "start.py"))}, "w")`, /^write .*start\.py$/],
    [() => `import socket; socket.socket().connect(("127.0.0.1", ${lab.port}))`, /use the network/],
    [() => "import subprocess; subprocess.run(['true'])", /start a program/],
  ])("refuses an attempt, and records it even if the script hides the error: %#", async (script, record) => {
    expect((await lab.scorer.render(script())).error?.message).toMatch(/Gymbal does not let a script/);
    const hidden = await lab.scorer.render(`try:\n  ${script()}\nexcept OSError: pass`);
    expect([hidden.error, hidden.blocked]).toEqual([null, [expect.stringMatching(record)]]);
    expect([lab.connections, readFileSync(join(lab.folder, "start.py"), "utf8")]).toEqual([0, TINY_START]);
  });

  test("an ordinary script imports, uses a temporary file, and leaves no record", async () => {
    const script =
      "__import__('fractions')\nimport tempfile\nwith tempfile.TemporaryFile() as f: f.write(b'x')";
    expect(await lab.scorer.render(script)).toMatchObject({ error: null, blocked: [], restored: [] });
  });

  test("a candidate's worker never held the goal", async () => {
    const workerOf = async (author: string) => {
      const { output } = await lab.scorer.scene.run({ kind: "poses", script: "print(os.getppid())", author });
      return Number(output);
    };
    expect(await workerOf("task")).not.toBe(await workerOf("candidate"));
  });

  test.skipIf(process.platform !== "linux")("memory has a limit", async () => {
    expect((await lab.scorer.render("x = bytearray(5 * 2**30)")).error?.message).toMatch(/MemoryError/);
  });

  test("doctor says that only this guard applies", async () => {
    const sandbox = (await examine(lab.workbench)).find(({ name }) => name === "Sandbox");
    expect(sandbox).toMatchObject({ status: "missing", detail: expect.stringMatching(/weaker guard/) });
  });
});

describe.skipIf(!hasBubblewrap)("bubblewrap, against code that the guard does not see", () => {
  const lab = setUp({});
  // This code is not guarded, so it stands for a script that got around the guard.
  const unguarded = async (code: string) => {
    const attempt = `try:\n  ${code}\n  result = "done"\nexcept OSError as error:\n  result = type(error).__name__`;
    return (await askAfter(lab.scorer.scene, {}, attempt)).value;
  };

  test("shows the scene, and neither the goal beside it nor the store", async () => {
    expect((await lab.workbench.pool.installation()).containment).toEqual({ sandbox: "bubblewrap" });
    expect(await unguarded(`open(${quoted(join(lab.folder, "blender_file.blend"))})`)).toBe("done");
    const goalRender = lab.workbench.store.blobs.path(lab.scorer.goal.views[0].image);
    for (const path of [join(lab.folder, "goal.py"), goalRender, import.meta.filename]) {
      expect([existsSync(path), await unguarded(`open(${quoted(path)})`)]).toEqual([
        true,
        "FileNotFoundError",
      ]);
    }
  });

  test("lets nothing be written outside the scratch folder, and reaches no server", async () => {
    expect(await unguarded("open('note', 'w')")).toBe("done");
    expect(await unguarded(`open(${quoted(join(lab.folder, "blender_file.blend"))}, "a")`)).toBe("OSError");
    expect(await unguarded(`open(${quoted(join(lab.folder, "note"))}, "w")`)).toBe("OSError");
    expect(await unguarded(`import socket; socket.socket().connect(("127.0.0.1", ${lab.port}))`)).toMatch(
      /Error$/,
    );
    expect(lab.connections).toBe(0);
  });

  test("shows a texture that the scene names", async () => {
    const [texture, scene] = [join(tempFolder(), "green.png"), join(tempFolder(), "textured.blend")];
    await sharp({ create: { width: 3, height: 2, channels: 3, background: "green" } }).toFile(texture);
    const script = `image = bpy.data.images.new("Green", 1, 1)\nimage.source, image.filepath = "FILE", ${quoted(texture)}`;
    const { pool } = lab.workbench;
    writeFileSync(scene, await blendAfter(lab.workbench, script));
    const code = 'result = list(bpy.data.images["Green"].size)';
    expect((await askAfter(pool, { scene }, code)).value).toEqual([3, 2]);
  });
});

test("Seatbelt's profile holds no path, so that no name can break out of it", () => {
  const [scratch, runtime] = [tempFolder(), tempFolder()];
  const command = new Seatbelt({ folder: "", runtime: [runtime], secret: [] }).wrap(["blender"], {
    scratch,
    socket: scratch,
    readable: [],
  });
  const profile = command.at(-2) as string;
  const written = /allow file-write\* \(subpath \(param "(P\d+)"/.exec(profile)?.[1];
  expect(command).toContainEqual(expect.stringMatching(new RegExp(`^${written}=.*${scratch}$`)));
  expect(profile).not.toContain(scratch);

  const caches = new RegExp(/allow file-write\* .*regex #"(.*)"/.exec(profile)?.[1] ?? "");
  const names = [
    "com.apple.metalfe",
    "org.blenderfoundation.blender/com.apple.metal/1",
    "other.app/com.apple.metal",
    "other",
  ];
  expect(names.map((name) => caches.test(`/private/var/folders/ab/cd/C/${name}`))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});
