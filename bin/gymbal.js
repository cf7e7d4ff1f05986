#!/usr/bin/env node
import { existsSync } from "node:fs";

const main = new URL("../dist/bridge/cli/main.js", import.meta.url);
if (!existsSync(main)) {
  console.error("gymbal: Gymbal is not built. Run `npm ci` in its folder.");
  process.exit(1);
}
await import(main.href);
