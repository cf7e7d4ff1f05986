import { readFileSync } from "node:fs";
import { descendantsOf } from "../../support/processes.ts";

const TICKS_A_SECOND = 100;

export function sizeOption(variable: string, usual: number): number {
  const given = process.env[variable] ?? `${usual}`;
  if (!/^[1-9]\d*$/.test(given)) throw new Error(`${variable} is "${given}". Give a whole number from 1.`);
  return Number(given);
}

/** The fields of proc(5)'s `stat`, from the state on. Empty once the process is gone, and off Linux. */
function statOf(pid: number): number[] {
  try {
    return (readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1) ?? "").split(" ").map(Number);
  } catch {
    return [];
  }
}

/** Of this process and all that it started. Unlike the clock, it hardly depends on what else the machine does. */
function cpuSeconds(): number {
  const ticks = [process.pid, ...descendantsOf(process.pid)].flatMap((pid) => statOf(pid).slice(11, 15));
  return ticks.reduce((sum, each) => sum + each, 0) / TICKS_A_SECOND;
}

/** Returns the function that tells the cost of a step, in seconds on the clock and of CPU, given how many there were. */
export function startTiming() {
  const [began, cpu] = [performance.now(), cpuSeconds()];
  return (steps: number) => ({
    clock: (performance.now() - began) / 1000 / steps,
    cpu: (cpuSeconds() - cpu) / steps,
  });
}

/** Calls `work` with each number below `count`, at most `atOnce` at a time. */
export async function inParallel(count: number, atOnce: number, work: (index: number) => Promise<unknown>) {
  let next = 0;
  const loop = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: atOnce }, loop));
}
