import { LINK_VARIABLE } from "../bridge/desktop/open-window.ts";
import { isAlive, thisProcess } from "../bridge/store/owner.ts";

const WATCH_MS = 2000;

export interface HostedBridge {
  link: string;
  close(): Promise<void>;
}

/** The bridge of the `gymbal` command that started this shell or, in the packed app, one of its own. */
export async function hostBridge(
  home: string,
  env: NodeJS.ProcessEnv,
  onLost: () => void,
): Promise<HostedBridge> {
  const link = env[LINK_VARIABLE];
  if (link) {
    // A command that is killed outright cannot close its window.
    const command = { ...thisProcess(), pid: process.ppid };
    const watch = setInterval(() => isAlive(command) || onLost(), WATCH_MS);
    return { link, close: async () => clearInterval(watch) };
  }
  const { Workbench } = await import("../bridge/workbench.ts");
  const { startServer } = await import("../bridge/server/server.ts");
  const workbench = new Workbench({ home, env });
  const server = await startServer(workbench);
  return {
    link: server.url,
    async close() {
      await server.close();
      await workbench.close();
    },
  };
}
