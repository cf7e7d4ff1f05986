import type { DesktopHost } from "../bridge/protocol/desktop.ts";

// A sandboxed preload is CommonJS, and can load nothing but Electron.
const { contextBridge, ipcRenderer }: typeof import("electron") = require("electron");

const host: DesktopHost = {
  keys: () => ipcRenderer.invoke("keys"),
  saveKey: (variable, key) => ipcRenderer.invoke("saveKey", { variable, key }),
  pickBlender: () => ipcRenderer.invoke("pickBlender"),
};
contextBridge.exposeInMainWorld("gymbalDesktop", host);

// The router listens for this, so a menu changes the page without a reload.
ipcRenderer.on("go", (_event, path: string) => {
  history.pushState(null, "", path);
  dispatchEvent(new PopStateEvent("popstate"));
});
