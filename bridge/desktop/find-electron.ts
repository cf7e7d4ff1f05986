import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { SetupError } from "../support/errors.ts";

const DOWNLOAD_MS = 300_000;

export interface ElectronSearch {
  env: NodeJS.ProcessEnv;
  /** Whether someone is watching a terminal. Only then is the binary downloaded. */
  mayDownload: boolean;
  /** The `electron` package. Null where it is not installed. */
  folder?: string | null;
}

/**
 * Electron's binary. Importing the `electron` package would name it too, but would first download it,
 * without asking and while blocking the bridge. So this reads the same files.
 */
export async function findElectron({
  env,
  mayDownload,
  folder = packageFolder(),
}: ElectronSearch): Promise<string> {
  if (process.platform === "linux" && !env.DISPLAY && !env.WAYLAND_DISPLAY)
    throw new SetupError("There is no display.");
  // The installed app's `gymbal` names its own.
  if (env.GYMBAL_WINDOW) return env.GYMBAL_WINDOW;
  if (!folder) throw new SetupError("Electron is not installed. Install electron@45 beside Gymbal.");
  if (mayDownload && !binaryIn(folder, env)) {
    console.error("Downloading Electron, once. The link works meanwhile, and --browser skips this.");
    const options = { env, stdio: "ignore", timeout: DOWNLOAD_MS } as const;
    await once(spawn(process.execPath, [join(folder, "install.js")], options), "close");
  }
  const binary = binaryIn(folder, env);
  if (binary) return binary;
  throw new SetupError("Electron's binary is not downloaded. Run `npx install-electron` in Gymbal's folder.");
}

function packageFolder(): string | null {
  try {
    return dirname(createRequire(import.meta.url).resolve("electron/package.json"));
  } catch {
    return null;
  }
}

function binaryIn(folder: string, env: NodeJS.ProcessEnv): string | null {
  const record = join(folder, "path.txt");
  const name = existsSync(record) ? readFileSync(record, "utf8") : "electron";
  const path = join(env.ELECTRON_OVERRIDE_DIST_PATH || join(folder, "dist"), name);
  return existsSync(path) ? path : null;
}
