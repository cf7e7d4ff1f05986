import { execFile } from "node:child_process";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { tempFolder } from "../../support/bridge.ts";
import { gymbal } from "../../support/cli.ts";
import type { Input } from "./scenes.ts";
import { once, seconds } from "./timing.ts";

export async function succeed(args: string[], home: string) {
  const { status, stderr, json } = await gymbal(args, { GYMBAL_HOME: home });
  if (status !== 0) throw new Error(stderr);
  return json;
}

export const nodeSeconds = () => seconds(() => promisify(execFile)(process.execPath, ["-e", "0"]));

/** Seconds of each command. The first `score` and `explain` also render or trace the goal and the start. */
export async function commandLine({ folder, blend, nextScript }: Input, onlyFirst: boolean) {
  const home = tempFolder();
  const file = join(home, "candidate.py");
  const write = () => writeFileSync(file, nextScript());
  const command = (name: string) => () => succeed([name, folder, file], home);
  write();
  const first = await once(command("score"));
  const megabytes = bytesIn(join(home, "blobs")) / 1e6;
  const scripts = ["--start", join(folder, "start.py"), "--goal", join(folder, "goal.py")];
  const rest = onlyFirst
    ? null
    : {
        score: await seconds(command("score"), write),
        cached: await seconds(command("score")),
        "first explain": await once(command("explain")),
        explain: await seconds(command("explain"), write),
        "tasks create": await once(() =>
          succeed(["tasks", "create", "own", "--blend", blend, ...scripts], home),
        ),
      };
  rmSync(home, { recursive: true });
  return { first, megabytes, rest };
}

function bytesIn(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) => each.isFile());
  return files.reduce((sum, { parentPath, name }) => sum + statSync(join(parentPath, name)).size, 0);
}
