import { mkdirSync, writeSync } from "node:fs";
import { join } from "node:path";
import { app, dialog, safeStorage } from "electron";
import { BridgeClient } from "../bridge/desktop/bridge-client.ts";
import { LINK_VARIABLE, WINDOW_SAYS } from "../bridge/desktop/open-window.ts";
import { selfTest } from "../bridge/desktop/self-test.ts";
import { messageOf } from "../bridge/support/errors.ts";
import { defaultHome } from "../bridge/support/paths.ts";
import { AppWindow } from "./app-window.ts";
import { type Crash, hostBridge } from "./host-bridge.ts";
import { KeyVault } from "./key-vault.ts";
import { hostPage } from "./page-host.ts";
import { runFilesIn } from "./run-files.ts";
import { selfTestScreenshot, windowHost } from "./self-test.ts";

const home = defaultHome();
const hasCommand = LINK_VARIABLE in process.env;
const screenshot = selfTestScreenshot(process.argv);
// A self-test runs no script but those that `fit` makes of a built-in task's.
if (screenshot) process.env.GYMBAL_SANDBOX ||= "optional";

// No top-level await: Electron is not ready until this module has finished loading.
start().catch(fail);

function fail(error: unknown): void {
  if (hasCommand) writeSync(2, `${messageOf(error).replaceAll("\n", " ")}\n`);
  else if (screenshot) console.error(`The self-test failed. ${messageOf(error)}`);
  else dialog.showErrorBox("Gymbal cannot start", messageOf(error));
  app.exit(1);
}

async function start(): Promise<void> {
  // The lock lives in this folder, so there is one instance for each store. A self-test runs beside it.
  const userData = join(home, "desktop", screenshot ? "self-test" : "");
  mkdirSync(userData, { recursive: true });
  app.setName("Gymbal");
  app.setPath("userData", userData);
  if (!app.requestSingleInstanceLock()) {
    if (screenshot) throw new Error("Another self-test is running.");
    tellCommand(WINDOW_SAYS.taken);
    return app.exit(0);
  }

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
  const hosted = await hostBridge(home, process.env, (crash) => {
    if (screenshot) fail(crash?.detail ?? "The bridge is gone.");
    else if (crash) void ready.then(({ shown, vault }) => recover(crash, shown, vault)).catch(fail);
    else app.exit(0);
  });
  const quit = (status: number): void => void hosted.close().finally(() => app.exit(status));
  // A self-test whose window is closed has not passed.
  app.on("window-all-closed", () => quit(screenshot ? 1 : 0));
  const bridge = new BridgeClient(hosted.link);
  const ready = showWindow(bridge);
  const { shown } = await ready;
  if (screenshot) {
    await selfTest(bridge, windowHost(shown.window.webContents), screenshot);
    console.error(`The self-test passed. Screenshot: ${screenshot}`);
    quit(0);
  }
  return shown;
}

async function showWindow(bridge: BridgeClient): Promise<{ shown: AppWindow; vault: KeyVault }> {
  const path = join(app.getPath("userData"), "keys.json");
  const vault = new KeyVault({ path, storage: safeStorage, bridge, platform: process.platform });
  const lost = await vault.restore();

  const shown = new AppWindow(bridge);
  hostPage(shown.window, bridge.origin, vault);
  await shown.window.loadURL(bridge.link);
  tellCommand(WINDOW_SAYS.shown);
  if (lost.length > 0)
    void shown.warn(`Cannot decrypt ${lost.join(", ")}`, "Enter the key again in Settings.");
  return { shown, vault };
}

async function recover({ detail, restart }: Crash, { window }: AppWindow, vault: KeyVault): Promise<void> {
  const { response } = await dialog.showMessageBox(window, {
    type: "error",
    message: "Gymbal's bridge has stopped.",
    detail: `Runs that were under way are interrupted, and can be resumed.\n\n${detail}`,
    buttons: ["Restart", "Quit"],
    cancelId: 1,
  });
  if (response === 1) return window.close();
  await restart();
  await vault.restore();
  window.reload();
}

function tellCommand(line: string): void {
  if (hasCommand) writeSync(1, `\n${line}\n`);
}
