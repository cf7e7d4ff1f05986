import { useEffect, useEffectEvent } from "react";
import { createStore } from "./store.ts";

export interface Shortcut {
  /** As `KeyboardEvent.key` gives it, such as "p", "P" or "ArrowLeft". */
  key: string;
  title: string;
  run: () => void;
}

const sheet = createStore<{ group: string; entries: Omit<Shortcut, "run">[] }[]>([]);

/** The shortcuts that work right now, for the sheet that lists them. */
export const useActiveShortcuts = sheet.useValue;

const TYPING =
  "input:not([type=checkbox],[type=radio],[type=range]), textarea, select, [contenteditable], [role=dialog], [role=menu]";
const USES_ARROWS = "input, [role=tab], [role=slider], [role=separator], [role=radio]";

/** Binds keys while the component is mounted, except where the focused control needs them. */
export function useShortcuts(group: string, shortcuts: Shortcut[]): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    // Many layouts need AltGr (Ctrl with Alt) or Option to type a bracket.
    const composed = event.altKey && /^\W$/.test(event.key);
    if (event.defaultPrevented || event.metaKey || (!composed && (event.ctrlKey || event.altKey))) return;
    const target = event.target instanceof Element ? event.target : document.body;
    if (target.closest(TYPING)) return;
    if (/^(Arrow|Home|End)/.test(event.key) && target.closest(USES_ARROWS)) return;
    const shortcut = shortcuts.find(({ key }) => key === event.key);
    if (!shortcut) return;
    event.preventDefault();
    shortcut.run();
  });
  const listed = JSON.stringify(shortcuts);
  useEffect(() => {
    const section = { group, entries: JSON.parse(listed) };
    sheet.set([...sheet.get(), section]);
    addEventListener("keydown", onKeyDown);
    return () => {
      removeEventListener("keydown", onKeyDown);
      sheet.set(sheet.get().filter((other) => other !== section));
    };
  }, [group, listed]);
}

const KEY_NAMES: Record<string, string> = {
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  Escape: "Esc",
};

export function keyName(key: string): string {
  if (/^[A-Z]$/.test(key)) return `Shift ${key}`;
  return KEY_NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key);
}
