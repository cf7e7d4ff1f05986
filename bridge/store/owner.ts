import { randomUUID } from "node:crypto";
import { hostname, uptime } from "node:os";
import { isRunning } from "../support/processes.ts";

/** The process that may write to something in a store that several share. */
export interface Owner {
  host: string;
  pid: number;
  since: number;
  /** Set where one process may take and give up the same thing many times. */
  claim?: string;
}

/** The claims that this process holds. The store may still list released ones, if a full disk prevented the update. */
const heldClaims = new Set<string>();

export function thisProcess(): Owner {
  return { host: hostname(), pid: process.pid, since: Date.now() };
}

export function takeOwnership(): Required<Owner> {
  const claim = randomUUID();
  heldClaims.add(claim);
  return { ...thisProcess(), claim };
}

export function giveUpOwnership({ claim }: Required<Owner>): void {
  heldClaims.delete(claim);
}

/** A process on another machine cannot be asked, and counts as alive. */
export function isAlive({ host, pid, since, claim }: Owner): boolean {
  if (host !== hostname()) return true;
  if (pid === process.pid && claim) return heldClaims.has(claim);
  // After a reboot, its number may be another program's.
  if (since < Date.now() - uptime() * 1000 - 5000) return false;
  return isRunning(pid);
}
