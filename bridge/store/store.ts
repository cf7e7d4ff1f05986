import { join } from "node:path";
import { Blobs } from "./blobs.ts";
import { Cache } from "./cache.ts";
import { Database, type DatabaseOptions } from "./database.ts";
import { Documents } from "./documents.ts";
import { RunStore } from "./run-store.ts";

export class Store {
  readonly database: Database;
  readonly runs: RunStore;
  readonly blobs: Blobs;
  readonly cache: Cache;
  /** Scenes that can be built again. They are trimmed with the cache. */
  readonly scenesFolder: string;
  /** `blender` is the path that the user chose; `token` opens the bridge. */
  readonly settings: Documents<string>;

  constructor(home: string, options?: DatabaseOptions) {
    this.database = new Database(join(home, "gymbal.db"), options);
    this.runs = new RunStore(this.database);
    this.blobs = new Blobs(join(home, "blobs"));
    this.cache = new Cache(this.database);
    this.scenesFolder = join(home, "cache", "scenes");
    this.settings = this.documents("setting");
  }

  documents<Value>(kind: string): Documents<Value> {
    return new Documents(this.database, kind);
  }
}
