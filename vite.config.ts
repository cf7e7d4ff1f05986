import { fileURLToPath } from "node:url";
import react from "@vitejs/plugin-react";
import { defineConfig, mergeConfig, type UserConfig } from "vite";

const APP: UserConfig = {
  root: fileURLToPath(new URL("renderer", import.meta.url)),
  base: "/",
  plugins: [react()],
  build: {
    outDir: "../dist/renderer",
    emptyOutDir: true,
    // The content security policy allows no data: fonts.
    assetsInlineLimit: 0,
    // Served from this machine, so neither the size of the 3D view's chunk nor gzip matters.
    chunkSizeWarningLimit: 1500,
    reportCompressedSize: false,
    // React libraries carry directives such as "use client", which mean nothing to this app.
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
};

/** `--mode page`: one script and one style sheet with everything in them, which an exported page carries. */
const PAGE: UserConfig = {
  resolve: { alias: [{ find: /\?worker$/, replacement: "?worker&inline" }] },
  build: {
    outDir: "../dist/page",
    assetsInlineLimit: Number.POSITIVE_INFINITY,
    chunkSizeWarningLimit: 4000,
    cssCodeSplit: false,
    modulePreload: false,
    rolldownOptions: {
      input: fileURLToPath(new URL("renderer/page/main.tsx", import.meta.url)),
      // Only the preloading of chunks reads it, and there are none.
      transform: { define: { "import.meta": "{}" } },
      output: { format: "iife", entryFileNames: "viewer.js", assetFileNames: "viewer[extname]" },
    },
  },
};

export default defineConfig(({ mode }) => (mode === "page" ? mergeConfig(APP, PAGE) : APP));
