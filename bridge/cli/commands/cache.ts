import type { Command } from "commander";
import { cacheCapBytes, trimCache } from "../../store/trim.ts";
import { formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

const megabytes = (bytes: number): string => `${(bytes / 1024 ** 2).toFixed(1)} MB`;

export function addCacheCommand(program: Command): void {
  program
    .command("cache")
    .description("trim cached renders to their cap (GYMBAL_CACHE_MB), and show their size")
    .option("--clear", "remove all that no run needs, except what was used in the last ten minutes")
    .action((flags: { clear?: boolean }) =>
      withWorkbench(async ({ store, env }) => {
        const capBytes = cacheCapBytes(env);
        const use = await trimCache(store, flags.clear ? 0 : capBytes);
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
      }),
    );
}
