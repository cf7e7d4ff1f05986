import { mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startServer } from "../../bridge/server/server.ts";
import { Workbench, type WorkbenchOptions } from "../../bridge/workbench.ts";

export const TINY = { resolution: 32, samples: 2, denoise: false };

export function tempFolder() {
  return mkdtempSync(join(process.env.GYMBAL_TEST_ROOT ?? tmpdir(), "gymbal-test-"));
}

/** A workbench on an empty home. `env` is added to the process's own. */
export function openWorkbench({ env, ...options }: WorkbenchOptions = {}) {
  return new Workbench({ home: tempFolder(), ...options, env: { ...process.env, ...env } });
}

/** A workbench with its server. `request` calls a route under /api with the token. */
export async function startBridge(options: WorkbenchOptions = {}) {
  const workbench = openWorkbench(options);
  const server = await startServer(workbench, 0);
  const request = (path: string, body?: unknown, method = body === undefined ? "GET" : "POST") =>
    fetch(`${server.origin}/api${path}`, {
      method,
      headers: { authorization: `Bearer ${server.token}` },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
  return {
    workbench,
    server,
    request,
    /** A link to a page of the app, with the token. */
    link: (path = "/") => `${server.origin}${path}${path.includes("?") ? "&" : "?"}token=${server.token}`,
    async close() {
      await server.close();
      await workbench.close();
      if (!options.home) await rm(workbench.home, { recursive: true, force: true });
    },
  };
}
