import { execFile, spawn } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../bridge/support/paths.ts";
import { tempFolder } from "../support/bridge.ts";
import { openPage } from "../support/browser.ts";

const run = promisify(execFile);

test.skipIf(process.platform === "win32")(
  "from a tarball, outside the checkout, a run and the app both work",
  async () => {
    const cwd = tempFolder();
    // Packing a copy keeps npm from building again under the other tests' feet.
    const { files, scripts: _, ...manifest } = (await import("../../package.json")).default;
    const copy = tempFolder();
    await run("cp", ["-R", ...files.filter((name) => !name.startsWith("!")), copy], { cwd: packagePath() });
    writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, files }));
    await run("npm", ["pack", "--pack-destination", cwd], { cwd: copy, maxBuffer: 2 ** 26 });
    const [tarball] = readdirSync(cwd);
    writeFileSync(join(cwd, "package.json"), "{}");
    await run("npm", ["install", "--prefer-offline", "--no-audit", `./${tarball}`], { cwd });

    const command = join(cwd, "node_modules", ".bin", "gymbal");
    const options = { cwd, env: { ...process.env, GYMBAL_HOME: join(cwd, "home") } };
    const args = [
      "run",
      "material1",
      "--tree",
      "1x1",
      "--resolution",
      "16",
      "--samples",
      "1",
      "--minutes",
      "0.03",
      "--json",
    ];
    const { runId, start, selected } = JSON.parse((await run(command, args, options)).stdout);
    expect(start.pl).toBeGreaterThan(0);
    expect(selected.pl).toBeGreaterThanOrEqual(0);

    const app = spawn(command, ["--no-open", "--port", "0"], options);
    onTestFinished(() => void app.kill());
    let printed = "";
    app.stdout.on("data", (text) => {
      printed += text;
    });
    await expect.poll(() => printed).toMatch(/http:\S+\s/);
    const page = await openPage(
      printed
        .replace(/^.*http/, "http")
        .trim()
        .replace("/?", `/runs/${runId}?`),
    );
    await page.getByText("Finished").first().waitFor();
  },
);
