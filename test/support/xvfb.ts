import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";

/** Starts an X server on a free display. Give `env` to the programs that should use it. */
export async function startXvfb(size = "1280x800") {
  const server = spawn("Xvfb", ["-displayfd", "1", "-screen", "0", `${size}x24`, "-nolisten", "tcp"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const ended = once(server, "close");
  const [number] = await Promise.race([
    once(server.stdout, "data"),
    ended.then(() => Promise.reject(new Error("Xvfb ended before it opened a display."))),
  ]);
  const env = { DISPLAY: `:${String(number).trim()}`, WAYLAND_DISPLAY: "" };
  return {
    env,
    /** Needs ImageMagick. */
    screenshot: (path: string) =>
      promisify(execFile)("import", ["-display", env.DISPLAY, "-window", "root", path]),
    async close() {
      server.kill();
      await ended;
    },
  };
}
