import { createStore } from "./store.ts";

export type Theme = "dark" | "light";

const KEY = "gymbal.theme";
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): Theme => (systemDark.matches ? "dark" : "light");
const theme = createStore(systemTheme());

function apply(): void {
  const chosen = localStorage.getItem(KEY);
  const next = chosen === "dark" || chosen === "light" ? chosen : systemTheme();
  document.documentElement.dataset.theme = next;
  theme.set(next);
}

apply();
systemDark.addEventListener("change", apply);

export const useTheme = theme.useValue;

/** Switching back to the system's theme follows the system again. */
export function toggleTheme(): void {
  const next = theme.get() === "dark" ? "light" : "dark";
  if (next === systemTheme()) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, next);
  apply();
}
