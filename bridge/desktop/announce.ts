import { rmSync } from "node:fs";
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { isAlive, thisProcess } from "../store/owner.ts";
import { writeAtomically } from "../support/files.ts";

/** Tells this user's Blenders where the bridge listens. Returns the function that takes it back. */
export async function announce(home: string, address: { port: number; token: string }): Promise<() => void> {
  const folder = join(home, "bridges");
  const path = join(folder, `${address.port}.json`);
  await writeAtomically(path, JSON.stringify({ version: 1, ...address, owner: thisProcess() }), 0o600);
  await removeStale(folder);
  const withdraw = (): void => {
    process.off("exit", withdraw);
    rmSync(path, { force: true });
  };
  process.on("exit", withdraw);
  return withdraw;
}

/** A bridge that was killed leaves its file, and another program may have its port by now. */
async function removeStale(folder: string): Promise<void> {
  for (const name of (await readdir(folder)).filter((each) => each.endsWith(".json"))) {
    const path = join(folder, name);
    const isLive = await readFile(path, "utf8")
      .then((text) => isAlive(JSON.parse(text).owner))
      .catch(() => false);
    if (!isLive) await rm(path, { force: true });
  }
}
