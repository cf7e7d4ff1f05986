import { join } from "node:path";
import { writeAtomically } from "../support/files.ts";
import { packagePath } from "../support/paths.ts";

/** Writes down how to run this Gymbal's command, so that the add-on can start it. */
export function noteLauncher(home: string): Promise<void> {
  // An AppImage's own files are gone once it ends.
  const { APPIMAGE: image, GYMBAL_WINDOW: packed } = process.env;
  const command = image && packed ? [image] : [process.execPath, packagePath("bin", "gymbal.js")];
  return writeAtomically(join(home, "launcher.json"), JSON.stringify({ version: 1, command }), 0o600);
}
