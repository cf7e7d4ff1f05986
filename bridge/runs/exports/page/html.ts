import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { AGENTS } from "../../../agents/list.ts";
import { PACK_ELEMENT } from "../../../protocol/page.ts";
import { SetupError } from "../../../support/errors.ts";
import { packagePath } from "../../../support/paths.ts";
import { VERSION } from "../../../support/version.ts";

/** What the app asks on every screen. */
export const COMMON_ANSWERS = { "/api/agents": AGENTS, "/api/status": { version: VERSION } };

/** The app's code is stored with gzip, at under a third of its size. */
const LOADER = `fetch("data:;base64," + document.getElementById("viewer").textContent)
  .then(({ body }) => new Response(body.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer())
  .then((code) => {
    const src = URL.createObjectURL(new Blob([code], { type: "text/javascript;charset=utf-8" }));
    document.body.append(Object.assign(document.createElement("script"), { src }));
  });`;

/** Reads the built app, and returns what puts a pack into a page with it. `hasRuns` lets it load packs beside it. */
export async function openViewer(): Promise<(pack: string, hasRuns?: boolean) => Buffer> {
  const built = (name: string) =>
    readFile(packagePath("dist", "page", name)).catch(() => {
      throw new SetupError(`The app has no page/${name}. Try \`npm run build\`.`);
    });
  const [code, style, logo] = await Promise.all([built("viewer.js"), built("viewer.css"), built("logo.svg")]);
  return (pack, hasRuns) => {
    const policy = [
      "default-src 'none'",
      `script-src 'sha256-${createHash("sha256").update(LOADER).digest("base64")}' blob:${hasRuns ? " 'self'" : ""}`,
      "style-src 'unsafe-inline'",
      "worker-src blob:",
      ...["img-src", "font-src", "connect-src"].map((kind) => `${kind} data: blob:`),
      "base-uri 'none'",
      "form-action 'none'",
    ];
    // No text of a run is written as HTML: all of it is in the pack.
    return Buffer.from(`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="dark light">
<link rel="icon" href="data:image/svg+xml;base64,${logo.toString("base64")}">
<title>Gymbal</title>
<style>${style}</style>
</head>
<body>
<div id="root"><noscript>This page needs JavaScript.</noscript></div>
<script type="text/plain" id="${PACK_ELEMENT}">${pack}</script>
<script type="text/plain" id="viewer">${gzipSync(code).toString("base64")}</script>
<script>${LOADER}</script>
</body>
</html>
`);
  };
}
