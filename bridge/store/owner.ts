import { hostname, uptime } from "node:os";
import { isRunning } from "../support/processes.ts";

/** The process that may write to something in a store that several share. */
export interface Owner {
  host: string;
  pid: number;
  since: number;
}

export function thisProcess(): Owner {
  return { host: hostname(), pid: process.pid, since: Date.now() };
}

/** A process on another machine cannot be asked, and counts as alive. */
export function isAlive({ host, pid, since }: Owner): boolean {
  if (host !== hostname()) return true;
  // After a reboot, its number may be another program's.
  if (since < Date.now() - uptime() * 1000 - 5000) return false;
  return isRunning(pid);
}
