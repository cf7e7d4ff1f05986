import { fileURLToPath } from "node:url";
import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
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
});
