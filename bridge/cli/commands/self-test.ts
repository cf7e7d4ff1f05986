import { resolve } from "node:path";
import { BridgeClient } from "../../desktop/bridge-client.ts";
import { findElectron } from "../../desktop/find-electron.ts";
import { withHeadlessPage } from "../../desktop/headless-browser.ts";
import { openWindow } from "../../desktop/open-window.ts";
import { selfTest } from "../../desktop/self-test.ts";
import { startServer } from "../../server/server.ts";
import { messageOf, SetupError } from "../../support/errors.ts";
import type { Workbench } from "../../workbench.ts";
import { plain, printResult } from "../output.ts";

/**
 * Tests the Electron window if Electron is installed, otherwise a headless browser. A failing window is not retried in
 * a browser.
 */
export async function runSelfTest(
  workbench: Workbench,
  path: string,
  { browser, port = 0 }: { browser?: boolean; port?: number },
): Promise<void> {
  const { env, stderr } = process;
  // The test runs no script but those that `fit` makes of a built-in task's.
  env.GYMBAL_SANDBOX ||= "optional";
  const screenshot = resolve(path);
  const electron = browser
    ? null
    : await findElectron({ env, mayDownload: stderr.isTTY === true && !env.CI }).catch((error) =>
        console.error(`Testing in a headless browser, and not the window. ${plain(messageOf(error))}`),
      );
  const server = await startServer(workbench, port);
  try {
    if (electron) await openWindow(electron, server.url, env, [`--self-test=${screenshot}`]);
    else await withHeadlessPage(env, (host) => selfTest(new BridgeClient(server.url), host, screenshot));
  } catch (error) {
    throw new SetupError(`The self-test failed. ${plain(messageOf(error))}`);
  } finally {
    await server.close();
  }
  const host = electron ? "window" : "browser";
  printResult({ host, screenshot }, () => `The self-test passed in the ${host}. Screenshot: ${screenshot}`);
}
