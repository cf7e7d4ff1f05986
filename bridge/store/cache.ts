import type { Database } from "./database.ts";

/** JSON that can be computed again, such as the renders of a script. */
export class Cache {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  get<Value>(key: string): Value | null {
    const sql = "UPDATE cache SET used_at = ? WHERE key = ? RETURNING value";
    const [row] = this.#database.all<{ value: string }>(sql, Date.now(), key);
    return row ? JSON.parse(row.value) : null;
  }

  put(key: string, value: unknown): void {
    this.#database.run(
      "INSERT OR REPLACE INTO cache VALUES (?, ?, ?)",
      key,
      JSON.stringify(value),
      Date.now(),
    );
  }
}
