import type { BaseLocationHook } from "wouter";
import { navigate, useLocationProperty } from "wouter/use-browser-location";

const part = (index: number) => location.hash.slice(1).split("?")[index] ?? "";
const go: typeof navigate = (to, options) => navigate(`#${to}`, options);

/** Keeps the route and its query after the `#`. Wouter's own hook leaves an old query in the address. */
export const useHashRoute: BaseLocationHook = Object.assign(
  (): ReturnType<BaseLocationHook> => [useLocationProperty(() => part(0) || "/"), go],
  { searchHook: () => useLocationProperty(() => part(1)), hrefs: (href: string) => `#${href}` },
);
