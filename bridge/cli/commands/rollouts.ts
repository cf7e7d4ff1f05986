import type { Command } from "commander";
import { announcedPort } from "../../desktop/announce.ts";
import { formatReward } from "../../protocol/episodes.ts";
import { Access } from "../../server/access.ts";
import { DEFAULT_PORT } from "../../server/server.ts";
import { Rollouts } from "../../store/rollouts.ts";
import { InputError } from "../../support/errors.ts";
import type { Workbench } from "../../workbench.ts";
import { wholeNumber } from "../flags.ts";
import { formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

interface Flags {
  best?: boolean;
  limit: number;
  delete?: boolean;
}

export function addRolloutsCommand(program: Command): void {
  program
    .command("rollouts")
    .argument("[group]")
    .option("--best", "put the highest reward first")
    .option("--limit <n>", "show only this many", wholeNumber(1), 20)
    .option("--delete", "delete the group's rollouts")
    .action((group: string | undefined, flags: Flags) => {
      if (group === undefined && flags.delete) throw new InputError("Name the group to delete.");
      return withWorkbench(async (workbench) => {
        workbench.store.runs.markInterrupted();
        if (group === undefined) return printGroups(workbench, flags);
        if (!flags.delete) return printRollouts(workbench, group, flags);
        const deleted = new Rollouts(workbench.store.database).deleteGroup(group);
        printResult({ deleted }, () => `Deleted ${deleted} of ${group}.`);
      });
    });
}

function printGroups({ store }: Workbench, { limit }: Flags): void {
  const groups = new Rollouts(store.database).groups().slice(0, limit);
  const rows = groups.map(({ group, rollouts, lowest, mean, highest }) => [
    ...[group, rollouts],
    ...[lowest, mean, highest].map(formatReward),
  ]);
  printResult(groups, () =>
    rows.length > 0
      ? formatTable(["group", "rollouts", "lowest", "mean", "highest"], rows)
      : "No rollouts yet. They come from training episodes: see `gymbal serve`.",
  );
}

async function printRollouts({ store, home }: Workbench, group: string, flags: Flags): Promise<void> {
  const found = new Rollouts(store.database).list({
    group,
    order: flags.best ? "best" : "worst",
    limit: flags.limit,
    offset: 0,
  });
  const [port, { token }] = [await announcedPort(home), new Access(store)];
  const rollouts = found.map((rollout) => {
    const path = `/runs/${rollout.run.id}${rollout.node ? `/nodes/${rollout.node}` : ""}`;
    return { ...rollout, url: `http://127.0.0.1:${port ?? DEFAULT_PORT}${path}?token=${token}` };
  });
  const rows = rollouts.map(({ reward, run, steps, url }) => [formatReward(reward), run.task.id, steps, url]);
  printResult(rollouts, () => formatTable(["reward", "task", "steps", "debugger"], rows));
  if (port === null) console.error("The links open once `gymbal` or `gymbal serve` is running.");
}
