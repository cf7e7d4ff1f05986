import type { MenuItemConstructorOptions as Item } from "electron";

export interface MenuActions {
  go(path: string): void;
  step(by: -1 | 1): void;
  openRun(): void;
  /** Takes a route under /api. */
  download(path: string): void;
  copyLink(): void;
  showHome(): void;
  showManual(): void;
}

const LINE: Item = { type: "separator" };

/** `page` is the URL on show: the exports apply to its run and node. */
export function menuTemplate(actions: MenuActions, page: string, platform: NodeJS.Platform): Item[] {
  const [, run, node] = /^(\/runs\/[^/]+)(\/nodes\/[^/]+)?/.exec(URL.parse(page)?.pathname ?? "") ?? [];
  const isMac = platform === "darwin";
  const goTo = (label: string, path: string, key: string): Item => ({
    label,
    accelerator: `CmdOrCtrl+${key}`,
    click: () => actions.go(path),
  });
  const nodeAs = (label: string, format: string): Item => ({
    label,
    enabled: node !== undefined,
    click: () => actions.download(`${run}${node}/export?format=${format}`),
  });
  const file: Item[] = [
    goTo("New Run…", "/tasks", "N"),
    { label: "Open Run…", accelerator: "CmdOrCtrl+O", click: actions.openRun },
    LINE,
    {
      label: "Export Run…",
      accelerator: "CmdOrCtrl+E",
      enabled: run !== undefined,
      click: () => actions.download(`${run}/export`),
    },
    {
      label: "Export Node",
      submenu: [nodeAs("Script…", "py"), nodeAs("Scene…", "blend"), nodeAs("Render…", "png")],
    },
    { label: "Save the Blender Add-on…", click: () => actions.download("/addon") },
    LINE,
    { label: "Copy the Link to This Gymbal", click: actions.copyLink },
    goTo("Settings", "/settings", ","),
    LINE,
    { role: isMac ? "close" : "quit" },
  ];
  const go: Item[] = [
    { label: "Back", accelerator: isMac ? "Cmd+[" : "Alt+Left", click: () => actions.step(-1) },
    { label: "Forward", accelerator: isMac ? "Cmd+]" : "Alt+Right", click: () => actions.step(1) },
    LINE,
    goTo("Tasks", "/tasks", "1"),
    goTo("Runs", "/runs", "2"),
  ];
  const help: Item[] = [
    { label: "Show the Manual", click: actions.showManual },
    { label: "Show Gymbal's Folder", click: actions.showHome },
    { role: "about", visible: !isMac },
  ];
  return [
    ...(isMac ? [{ role: "appMenu" } as const] : []),
    { label: "&File", submenu: file },
    { role: "editMenu" },
    { role: "viewMenu" },
    { label: "&Go", submenu: go },
    { role: "windowMenu" },
    { role: "help", submenu: help },
  ];
}
