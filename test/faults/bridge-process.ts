import { subscribe } from "node:diagnostics_channel";
import type { Socket } from "node:net";
import { Workbench } from "../../bridge/workbench.ts";
import { agents, configFor } from "./system.ts";

/** A bridge that the fault test can kill. It starts or resumes runs, and hurts its own workers on request. */
const workbench = new Workbench(agents);
let armed: "kill Blender" | "cut a frame" | null = null;

subscribe("net.server.socket", (message) => {
  const { socket } = message as { socket: Socket };
  const emit = socket.emit.bind(socket);
  socket.emit = (name: string, ...args: unknown[]) => {
    const busy = workbench.pool.status().workers.find(({ state }) => state === "busy");
    if (name !== "data" || !armed || !busy) return emit(name, ...args);
    const [fault, chunk] = [armed, args[0] as Buffer];
    armed = null;
    process.send?.({ fired: fault });
    if (fault === "kill Blender") return process.kill(busy.pid, "SIGKILL");
    emit("data", chunk.subarray(0, chunk.length >> 1));
    return Boolean(socket.destroy());
  };
});

process.on("message", async ({ arm, task, seed, resume }) => {
  if (arm !== undefined) {
    armed = arm;
    return;
  }
  const id = resume ?? (await workbench.runs.start({ config: configFor(task, seed) }));
  process.send?.({ id });
  try {
    if (resume) await workbench.runs.control(id, { action: "resume" });
    process.send?.({ ended: (await workbench.runs.finished(id)).status });
  } catch (error) {
    process.send?.({ ended: String(error) });
  }
});
