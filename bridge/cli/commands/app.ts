import { type Command, Option } from "commander";
import open from "open";
import { addonZip } from "../../desktop/addon-zip.ts";
import { findElectron } from "../../desktop/find-electron.ts";
import { noteLauncher } from "../../desktop/launcher.ts";
import { openWindow } from "../../desktop/open-window.ts";
import { DEFAULT_SCREENSHOT } from "../../desktop/self-test.ts";
import { type SaveFlags, saveExport } from "../../runs/exports/save-export.ts";
import { startServer } from "../../server/server.ts";
import { messageOf } from "../../support/errors.ts";
import { defaultHome } from "../../support/paths.ts";
import { wholeNumber } from "../flags.ts";
import { plain, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { runSelfTest } from "./self-test.ts";

interface AppFlags {
  browser?: boolean;
  open: boolean;
  port?: number;
  selfTest?: string;
}

export function addAppCommands(program: Command): void {
  program
    .command("addon")
    .option("-o, --out <path>", "a file or a folder (default: the current folder)")
    .option("--force", "replace a file that exists")
    .action(async (flags: SaveFlags) => {
      const path = await saveExport(addonZip(), flags);
      await noteLauncher(defaultHome());
      printResult({ path }, () => `Wrote ${path}\nInstall it in Blender under Edit > Preferences > Add-ons.`);
    });

  program
    .command("app", { isDefault: true })
    .option("--browser", "open it in the browser instead of a window of its own")
    .option("--no-open", "only serve it, as for an SSH tunnel")
    .option("--port <n>", "the port on 127.0.0.1; 0 takes any that is free", wholeNumber(0, 65_535))
    .addOption(
      new Option(
        "--self-test [png]",
        "run a tiny search in the app, save a screenshot, and exit with 0 or 1",
      ).preset(DEFAULT_SCREENSHOT),
    )
    .action((flags: AppFlags) =>
      withWorkbench(async (workbench) => {
        if (flags.selfTest !== undefined) return runSelfTest(workbench, flags.selfTest, flags);
        // The bridge stays in this process, so the link and its runs outlive a window that fails.
        const server = await startServer(workbench, flags.port);
        printResult({ url: server.url }, () => `Gymbal is at ${server.url}`);
        const next = !flags.open ? "serve" : flags.browser ? "browser" : await showWindow(server.url);
        if (next === "quit") return server.close();
        if (next === "browser")
          await open(server.url).catch(() => console.error("Open that link in a browser."));
        await new Promise(() => {});
      }),
    );
}

/** Opens the window. Once Electron has exited, returns whether to quit or to keep serving. */
async function showWindow(link: string): Promise<"quit" | "serve" | "browser"> {
  const { env, stderr } = process;
  try {
    const binary = await findElectron({ env, mayDownload: stderr.isTTY === true && !env.CI });
    if ((await openWindow(binary, link, env)) === "closed") return "quit";
    console.error("Gymbal's window is open already, and was raised. The link above works until Ctrl-C.");
    return "serve";
  } catch (error) {
    console.error(`Using the browser. ${plain(messageOf(error))}`);
    return "browser";
  }
}
