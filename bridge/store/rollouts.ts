import type { Rollout, RolloutGroup, RolloutQuery } from "../protocol/episodes.ts";
import { InputError, NotFoundError } from "../support/errors.ts";
import type { Database } from "./database.ts";
import { parseSummary } from "./upgrade.ts";

const DEFAULT_KEPT = 5000;

export function keptRollouts({ GYMBAL_ROLLOUTS: given }: NodeJS.ProcessEnv): number {
  if (!given || /^\d{1,15}$/.test(given)) return Number(given || DEFAULT_KEPT);
  throw new InputError(`GYMBAL_ROLLOUTS is "${given}". Set it to how many rollouts to keep, or unset it.`);
}

/** The runs that record training episodes, with their groups and rewards. The run list leaves them out. */
export class Rollouts {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  add(run: string, group: string): void {
    this.#database.run("INSERT INTO rollouts (run, group_name) VALUES (?, ?)", run, group);
  }

  update(run: string, { reward, steps, node, error }: Omit<Rollout, "run">): void {
    const sql = "UPDATE rollouts SET reward = ?, steps = ?, node = ?, error = ? WHERE run = ?";
    this.#database.run(sql, reward, steps, node, error, run);
  }

  /** Deletes all but the latest `kept`, unless they are under way. */
  trim(kept: number): void {
    const older = "SELECT run FROM rollouts ORDER BY rowid DESC LIMIT -1 OFFSET ?";
    this.#database.run(`DELETE FROM runs WHERE id IN (${older}) AND owner IS NULL`, kept);
  }

  groups(): RolloutGroup[] {
    return this.#database.all<RolloutGroup>(
      `SELECT group_name AS "group", count(*) AS rollouts, min(reward) AS lowest, avg(reward) AS mean,
         max(reward) AS highest, max(created_at) AS latestAt
       FROM rollouts JOIN runs ON id = run GROUP BY group_name ORDER BY max(rollouts.rowid) DESC`,
    );
  }

  list({ group, order, limit, offset }: RolloutQuery): Rollout[] {
    this.#refuseIfUnknown(group);
    const rows = this.#database.all<Omit<Rollout, "run"> & { summary: string }>(
      `SELECT summary, reward, steps, node, error FROM rollouts JOIN runs ON id = run WHERE group_name = ?
       ORDER BY reward ${order === "best" ? "DESC" : "ASC"} NULLS LAST, rollouts.rowid LIMIT ? OFFSET ?`,
      ...[group, limit, offset],
    );
    return rows.map(({ summary, ...outcome }) => ({ run: parseSummary(summary), ...outcome }));
  }

  /** The ids of a group's runs, oldest first. */
  members(group: string): string[] {
    this.#refuseIfUnknown(group);
    const sql = "SELECT run FROM rollouts WHERE group_name = ? ORDER BY rowid";
    return this.#database.all<{ run: string }>(sql, group).map(({ run }) => run);
  }

  /** Spares those that are under way. Returns how many it deleted. */
  deleteGroup(group: string): number {
    this.#refuseIfUnknown(group);
    const members = "SELECT run FROM rollouts WHERE group_name = ?";
    return this.#database.run(`DELETE FROM runs WHERE id IN (${members}) AND owner IS NULL`, group);
  }

  #refuseIfUnknown(group: string): void {
    if (this.#database.all("SELECT 1 FROM rollouts WHERE group_name = ? LIMIT 1", group).length === 0)
      throw new NotFoundError(`There is no group of rollouts "${group}". \`gymbal rollouts\` lists them.`);
  }
}
