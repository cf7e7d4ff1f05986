import type { Database } from "./database.ts";

/** Small JSON records of one kind, such as settings or studies, in the order that they were made. */
export class Documents<Value> {
  readonly #database: Database;
  readonly #kind: string;

  constructor(database: Database, kind: string) {
    this.#database = database;
    this.#kind = kind;
  }

  get(id: string): Value | null {
    return this.#select("AND id = ?", id)[0] ?? null;
  }

  /** Those whose id begins with `prefix`. */
  list(prefix = ""): Value[] {
    return this.#select("AND id >= ? AND id < ? ORDER BY rowid", prefix, `${prefix}\u{10ffff}`);
  }

  put(id: string, value: Value): void {
    const sql = "INSERT INTO documents VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value";
    this.#database.run(sql, this.#kind, id, JSON.stringify(value));
  }

  delete(id: string): void {
    this.#database.run("DELETE FROM documents WHERE kind = ? AND id = ?", this.#kind, id);
  }

  #select(condition: string, ...values: string[]): Value[] {
    return this.#database
      .all<{ value: string }>(
        `SELECT value FROM documents WHERE kind = ? ${condition}`,
        this.#kind,
        ...values,
      )
      .map(({ value }) => JSON.parse(value));
  }
}
