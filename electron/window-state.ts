import { writeFileSync } from "node:fs";
import type { Rectangle } from "electron";
import { z } from "zod";
import { readJsonFile } from "./json-file.ts";

export const SMALLEST = { width: 900, height: 600 };
const USUAL = { width: 1440, height: 900 };
/** How much of the title bar must be on a screen for the window to be dragged. */
const GRIP = 80;

const whole = z.number().int();
const WindowState = z.object({
  version: z.literal(1),
  bounds: z.object({ x: whole, y: whole, width: whole, height: whole }),
  maximized: z.boolean(),
});

/** Where the window was, if that is still on one of the screens. Without `x` and `y`, Electron centres it. */
export function loadWindowState(
  path: string,
  screens: Rectangle[],
): { bounds: Partial<Rectangle>; maximized: boolean } {
  const saved = readJsonFile(path, WindowState);
  const home = saved && screens.find((screen) => holdsTitleBar(screen, saved.bounds));
  const room = home ?? screens[0] ?? USUAL;
  const within = (side: "width" | "height") =>
    Math.max(SMALLEST[side], Math.min((saved?.bounds ?? USUAL)[side], room[side]));
  const place = saved && home ? { x: saved.bounds.x, y: saved.bounds.y } : {};
  return {
    bounds: { ...place, width: within("width"), height: within("height") },
    maximized: saved?.maximized ?? false,
  };
}

/** Synchronous, because the process is about to end. */
export function saveWindowState(path: string, bounds: Rectangle, maximized: boolean): void {
  try {
    writeFileSync(path, JSON.stringify({ version: 1, bounds, maximized }));
  } catch {
    // A full disk must not keep the window from closing.
  }
}

function holdsTitleBar(screen: Rectangle, { x, y, width }: Rectangle): boolean {
  const overlap = Math.min(x + width, screen.x + screen.width) - Math.max(x, screen.x);
  return overlap >= GRIP && y >= screen.y && y <= screen.y + screen.height - GRIP;
}
