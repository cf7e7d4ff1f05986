import type { DesktopHost } from "../../bridge/protocol/desktop.ts";

/** Undefined in a browser. */
export const desktopHost = (window as { gymbalDesktop?: DesktopHost }).gymbalDesktop;
