import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { packagePath } from "../support/paths.ts";
import { VERSION } from "../support/version.ts";

const CODE = /(?<!\.d)\.(py|js|ts)$/;

let known: string | undefined;

/**
 * The release number and a hash of the code that runs, such as `0.1.0+3fa9c2d41b7e`. Builds that render, score or
 * search differently can share a release number, so results and caches go by this.
 */
export function exactVersion(): string {
  const bridge = fileURLToPath(new URL("..", import.meta.url));
  known ??= `${VERSION}+${hashCode([bridge, packagePath("blender-addon")]).slice(0, 12)}`;
  return known;
}

/** The same on every system, whatever its path separator and line ends. */
export function hashCode(folders: string[]): string {
  const hash = createHash("sha256");
  for (const folder of folders) {
    const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
      CODE.test(name),
    );
    for (const name of names.map((each) => each.replaceAll(sep, "/")).sort()) {
      const code = readFileSync(join(folder, name), "latin1").replaceAll("\r\n", "\n");
      hash.update(`${name}\0${code}\0`, "latin1");
    }
  }
  return hash.digest("hex");
}
