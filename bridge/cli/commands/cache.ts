import type { Command } from "commander";
import { trimHome } from "../../store/free-space.ts";
import { cacheCapBytes } from "../../store/trim.ts";
import { defaultHome } from "../../support/paths.ts";
import { formatTable, printResult } from "../output.ts";

export const megabytes = (bytes: number): string => `${(bytes / 1024 ** 2).toFixed(1)} MB`;

export function addCacheCommand(program: Command): void {
  program
    .command("cache")
    .option("--clear", "remove all that no run needs, except what was used in the last ten minutes")
    .action(async (flags: { clear?: boolean }) => {
      const capBytes = cacheCapBytes(process.env);
      const use = await trimHome(defaultHome(), flags.clear ? 0 : capBytes);
      printResult({ ...use, capBytes }, () =>
        formatTable(
          [],
          [
            ["Needed by runs", megabytes(use.keptBytes)],
            ["Cached", `${megabytes(use.cachedBytes)} of ${megabytes(capBytes)}`],
            ["Removed now", megabytes(use.freedBytes)],
          ],
        ),
      );
    });
}
