import { type BrowserWindow, dialog } from "electron";
import type { DesktopHost } from "../bridge/protocol/desktop.ts";
import { messageOf } from "../bridge/support/errors.ts";
import { isOwnPage } from "./confine.ts";
import type { KeyVault } from "./key-vault.ts";

/** Answers `window.gymbalDesktop`, which preload.cts exposes. */
export function hostPage(window: BrowserWindow, origin: string, vault: KeyVault): void {
  const answers: { [Name in keyof DesktopHost]: (request: unknown) => ReturnType<DesktopHost[Name]> } = {
    keys: () => vault.describe(),
    saveKey: (request) => vault.save(request).then(() => null, messageOf),
    async pickBlender() {
      const title = "Choose Blender, or a Python that has bpy";
      // A virtual environment's Python is a link, and loses its packages if that is resolved.
      const picked = await dialog.showOpenDialog(window, {
        title,
        properties: ["openFile", "noResolveAliases"],
      });
      return picked.filePaths[0] ?? null;
    },
  };
  for (const [name, answer] of Object.entries(answers)) {
    window.webContents.ipc.handle(name, ({ senderFrame }, request) => {
      if (!isOwnPage(senderFrame?.url, origin)) throw new Error("Only Gymbal's own pages may ask this.");
      return answer(request);
    });
  }
}
