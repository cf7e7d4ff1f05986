import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { findElectron } from "../../bridge/desktop/find-electron.ts";
import { LINK_VARIABLE, openWindow, WINDOW_SAYS } from "../../bridge/desktop/open-window.ts";
import { tempFolder } from "../support/bridge.ts";
import { startGymbal } from "../support/cli.ts";

function writeProgram(folder: string, name: string, shell: string): string {
  writeFileSync(join(folder, name), `#!/bin/sh\n${shell}\n`, { mode: 0o755 });
  return join(folder, name);
}

/** Shell scripts stand in for Electron and the browser. Without a terminal, nothing is downloaded. */
async function launch(electron: string | null, { display = ":none", flags = [] as string[] } = {}) {
  const folder = tempFolder();
  const note = (who: string, what: string) => `echo "${what}" > "${join(folder, `${who}.txt`)}"`;
  if (electron !== null)
    writeProgram(folder, "electron", `${note("electron", `$${LINK_VARIABLE}`)}\n${electron}`);
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  const command = startGymbal(["--port", String(port), ...flags], {
    ...{ GYMBAL_HOME: folder, ELECTRON_OVERRIDE_DIST_PATH: folder, DISPLAY: display, WAYLAND_DISPLAY: "" },
    ...{ XDG_CURRENT_DESKTOP: "X-Generic", XDG_DATA_DIRS: folder, XDG_CONFIG_DIRS: folder, HOME: folder },
    BROWSER: writeProgram(folder, "browser", note("browser", "$1")),
  });
  onTestFinished(async () => {
    command.child.kill();
    await command.ended;
  });
  await expect.poll(() => command.seen.stdout).toContain(`http://127.0.0.1:${port}/?token=`);
  const given = (who: string) => {
    const path = join(folder, `${who}.txt`);
    return existsSync(path) ? readFileSync(path, "utf8").trim() : null;
  };
  return { ...command, url: /http\S+/.exec(command.seen.stdout)?.[0] ?? "", given };
}

describe.skipIf(process.platform !== "linux")("gymbal", () => {
  test("hands Electron its link, and ends with the window", async () => {
    const { ended, url, given } = await launch(`echo "${WINDOW_SAYS.shown}"`);
    expect(await ended).toMatchObject({ status: 0, stderr: "" });
    expect([given("electron"), given("browser")]).toEqual([url, null]);
  });

  test.each([
    ["no binary", null, {}, /Using the browser.*not downloaded/],
    ["no display", "", { display: "" }, /Using the browser.*no display/],
    [
      "a sandbox that the system forbids",
      "echo '[1:FATAL] The SUID sandbox helper binary was found' >&2; echo 'A stack' >&2; exit 133",
      {},
      /Using the browser.*Ubuntu 24\.04.*sudo chmod 4755 '\/.*\/chrome-sandbox'\n/,
    ],
    ["--browser", "", { flags: ["--browser"] }, /^$/],
  ])("serves the browser after %s", async (_, electron, options, why) => {
    const { seen, url, given } = await launch(electron, options);
    await expect.poll(() => given("browser")).toBe(url);
    await expect.poll(() => seen.stderr).toMatch(why);
    expect(given("electron")).toBe(electron ? url : null);
    expect((await fetch(url, { redirect: "manual" })).status).toBe(302);
  });

  test("tells a second instance from a crash", async () => {
    const open = (shell: string) => openWindow(writeProgram(tempFolder(), "electron", shell), "link", {});
    expect(await open(`echo "${WINDOW_SAYS.taken}"`)).toBe("taken");
    await expect(open(`echo "${WINDOW_SAYS.shown}"; exit 9`)).rejects.toThrow(/crashed \(exit status 9\)/);
    await expect(open("echo 'No GTK' >&2")).rejects.toThrow(/before it showed a window.*No GTK/);
  });

  test("runs the package's installer only at a terminal", async () => {
    const folder = tempFolder();
    const installer = `const fs = require("fs"); process.chdir(__dirname);
      fs.mkdirSync("dist"); fs.writeFileSync("dist/shell", ""); fs.writeFileSync("path.txt", "shell");`;
    writeFileSync(join(folder, "install.js"), installer);
    const search = { env: { DISPLAY: ":none" }, folder };
    await expect(findElectron({ ...search, mayDownload: false })).rejects.toThrow(/install-electron/);
    expect(await findElectron({ ...search, mayDownload: true })).toBe(join(folder, "dist", "shell"));
  });
});
