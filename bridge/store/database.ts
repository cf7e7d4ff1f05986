import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import type Libsql from "libsql";
import { explainFullDisk, isDiskFull } from "../support/disk.ts";
import { messageOf, SetupError } from "../support/errors.ts";
import { loadLibsql } from "./libsql.ts";

/** Step n takes the store from version n to n + 1. A released step never changes. */
const MIGRATIONS = [
  `CREATE TABLE runs (id TEXT PRIMARY KEY, created_at INTEGER NOT NULL, owner TEXT, summary TEXT NOT NULL);
   CREATE INDEX runs_by_age ON runs (created_at);
   CREATE INDEX owned_runs ON runs (owner) WHERE owner IS NOT NULL;
   CREATE TABLE events (
     run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE, seq INTEGER NOT NULL, at INTEGER NOT NULL,
     event TEXT NOT NULL, PRIMARY KEY (run, seq));
   CREATE TABLE documents (kind TEXT NOT NULL, id TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (kind, id));
   CREATE TABLE cache (key TEXT PRIMARY KEY, value TEXT NOT NULL, used_at INTEGER NOT NULL);`,
];

/** Earlier releases can ignore these, so they need no new version. */
const ADDITIONS = `CREATE TABLE IF NOT EXISTS rollouts (
     run TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE, group_name TEXT NOT NULL,
     reward REAL, steps INTEGER NOT NULL DEFAULT 0, node TEXT, error TEXT);
   CREATE INDEX IF NOT EXISTS rollouts_by_reward ON rollouts (group_name, reward);`;

type Value = string | number | null;

export function isDiskError(error: unknown): boolean {
  return /^(SQLITE_(FULL|IOERR)|ENOSPC|EDQUOT|EFBIG)/.test(
    String((error as NodeJS.ErrnoException | null)?.code),
  );
}

export interface DatabaseOptions {
  /** Keeps other processes out, and fails at once if one has the database open. Needs no room on the disk. */
  exclusive?: boolean;
}

/** SQLite in write-ahead mode, so that the app and the command line can share it. */
export class Database {
  readonly isExclusive: boolean;
  readonly #connection: Libsql.Database;
  readonly #statements = new Map<string, Libsql.Statement<[Value[]]>>();
  #inTransaction = false;

  constructor(path: string, { exclusive = false }: DatabaseOptions = {}) {
    this.isExclusive = exclusive;
    const Connection = loadLibsql();
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.#connection = new Connection(path);
      this.#connection.exec(
        exclusive
          ? "PRAGMA busy_timeout = 0; PRAGMA locking_mode = EXCLUSIVE"
          : "PRAGMA busy_timeout = 30000",
      );
      this.#connection.exec(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON",
      );
    } catch (error) {
      if (isDiskFull(error)) throw explainFullDisk(error);
      throw new SetupError(
        `Cannot open the store ${path}: ${messageOf(error)}. Set GYMBAL_HOME to a folder that you can write to.`,
      );
    }
    this.transaction(() => {
      this.#migrate(path);
      this.#connection.exec(ADDITIONS);
    });
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.#prepare(sql).all(values) as Row[];
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...values: Value[]): number {
    return this.#prepare(sql).run(values).changes;
  }

  /** Takes the write lock at once, so that what `work` reads still holds when it writes. */
  transaction<Result>(work: () => Result): Result {
    if (this.#inTransaction) return work();
    this.#connection.exec("BEGIN IMMEDIATE");
    this.#inTransaction = true;
    try {
      const result = work();
      this.#connection.exec("COMMIT");
      return result;
    } catch (error) {
      // SQLite has rolled back by itself after some errors, a full disk among them.
      if (this.#connection.inTransaction) this.#connection.exec("ROLLBACK");
      throw error;
    } finally {
      this.#inTransaction = false;
    }
  }

  close(): void {
    this.#statements.clear();
    this.#connection.close();
  }

  #prepare(sql: string): Libsql.Statement<[Value[]]> {
    const statement = this.#statements.get(sql) ?? this.#connection.prepare<[Value[]]>(sql);
    this.#statements.set(sql, statement);
    return statement;
  }

  #migrate(path: string): void {
    const version = this.all<{ user_version: number }>("PRAGMA user_version")[0]?.user_version ?? 0;
    if (version > MIGRATIONS.length) {
      throw new SetupError(
        `A newer Gymbal wrote ${path}. Update Gymbal, or set GYMBAL_HOME to another folder.`,
      );
    }
    if (version === MIGRATIONS.length) return;
    for (const step of MIGRATIONS.slice(version)) this.#connection.exec(step);
    this.#connection.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
  }
}
