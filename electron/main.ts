import { mkdirSync, writeSync } from "node:fs";
import { join } from "node:path";
import { app, dialog, safeStorage } from "electron";
import { LINK_VARIABLE, WINDOW_SAYS } from "../bridge/desktop/open-window.ts";
import { messageOf } from "../bridge/support/errors.ts";
import { defaultHome } from "../bridge/support/paths.ts";
import { AppWindow } from "./app-window.ts";
import { BridgeClient } from "./bridge-client.ts";
import { hostBridge } from "./host-bridge.ts";
import { KeyVault } from "./key-vault.ts";
import { hostPage } from "./page-host.ts";
import { runFilesIn } from "./run-files.ts";

const home = defaultHome();
const hasCommand = LINK_VARIABLE in process.env;

// No top-level await: Electron is not ready until this module has finished loading.
start().catch((error) => {
  if (hasCommand) writeSync(2, `${messageOf(error)}\n`);
  else dialog.showErrorBox("Gymbal cannot start", messageOf(error));
  app.exit(1);
});

async function start(): Promise<void> {
  // The lock lives in this folder, so there is one instance for each store.
  const userData = join(home, "desktop");
  mkdirSync(userData, { recursive: true });
  app.setName("Gymbal");
  app.setPath("userData", userData);
  if (!app.requestSingleInstanceLock()) {
    tellCommand(WINDOW_SAYS.taken);
    return app.exit(0);
  }
  app.enableSandbox();

  const opened = app.whenReady().then(open);
  const show = async (paths: string[]): Promise<void> => {
    const shown = await opened;
    shown.raise();
    await shown.openRuns(paths);
  };
  app.on("second-instance", (_, argv, folder) => void show(runFilesIn(argv, folder)));
  app.on("open-file", (event, path) => {
    event.preventDefault();
    void show([path]);
  });
  await show(runFilesIn(process.argv, process.cwd()));
}

async function open(): Promise<AppWindow> {
  const hosted = await hostBridge(home, process.env, () => app.exit(0));
  app.on("window-all-closed", () => void hosted.close().finally(() => app.exit(0)));
  const bridge = new BridgeClient(hosted.link);
  const path = join(app.getPath("userData"), "keys.json");
  const vault = new KeyVault({ path, storage: safeStorage, bridge, platform: process.platform });
  const lost = await vault.restore();

  const shown = new AppWindow(bridge);
  hostPage(shown.window, bridge.origin, vault);
  await shown.window.loadURL(bridge.link);
  tellCommand(WINDOW_SAYS.shown);
  if (lost.length > 0)
    void shown.warn(`Cannot decrypt ${lost.join(", ")}`, "Enter the key again in Settings.");
  return shown;
}

function tellCommand(line: string): void {
  if (hasCommand) writeSync(1, `\n${line}\n`);
}
