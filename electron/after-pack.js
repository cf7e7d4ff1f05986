import { cpSync, existsSync, realpathSync, renameSync } from "node:fs";
import { join } from "node:path";

/**
 * electron-builder's hook. On Linux, Electron's binary loads the system's GLib in every kind of process, and sharp's
 * own GLib crashes beside it. So the bridge and the command line get a plain Node: the one that packs.
 * @param {import("electron-builder").AfterPackContext} context
 */
export function afterPack({ electronPlatformName, appOutDir }) {
  if (electronPlatformName !== "linux") return;
  if (process.platform !== "linux" || Reflect.get(process.config.variables, "node_shared")) {
    throw new Error(
      "Pack on Linux with a Node from nodejs.org. A distribution's needs that system's libraries.",
    );
  }
  const [node, folder] = [realpathSync(process.execPath), join(appOutDir, "resources", "node")];
  cpSync(node, join(folder, "node"));
  const license = join(node, "..", "..", "LICENSE");
  if (existsSync(license)) cpSync(license, join(folder, "LICENSE"));

  renameSync(join(appOutDir, "gymbal"), join(appOutDir, "gymbal-window"));
  cpSync(new URL("command/linux.sh", import.meta.url), join(appOutDir, "gymbal"));
}
