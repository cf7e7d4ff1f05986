import type { WebContents, WebPreferences } from "electron";

export const WEB_PREFERENCES = {
  contextIsolation: true,
  // Not `app.enableSandbox()`, which removes the `--no-sandbox` that an AppImage needs on Ubuntu 24.04.
  sandbox: true,
  nodeIntegration: false,
  webviewTag: false,
  // The spell checker would download dictionaries.
  spellcheck: false,
} satisfies WebPreferences;

/** The copy buttons need this one. Reading the clipboard stays denied, like everything else. */
const ALLOWED = "clipboard-sanitized-write";

export function isOwnPage(url: string | undefined, origin: string): boolean {
  return URL.parse(url ?? "")?.origin === origin;
}

/** Keeps a window on the bridge's own pages. A link that asks for a new window goes to the browser. */
export function confine(contents: WebContents, origin: string, openInBrowser: (url: string) => void): void {
  const stayHome = (event: { url: string; preventDefault(): void }): void => {
    if (!isOwnPage(event.url, origin)) event.preventDefault();
  };
  contents.on("will-frame-navigate", stayHome);
  contents.on("will-redirect", stayHome);
  contents.setWindowOpenHandler(({ url }) => {
    if (url.startsWith("https://") || url.startsWith(`${origin}/`)) openInBrowser(url);
    return { action: "deny" };
  });
  contents.session.setPermissionRequestHandler((_, permission, answer) => answer(permission === ALLOWED));
  contents.session.setPermissionCheckHandler((_, permission) => permission === ALLOWED);
}
