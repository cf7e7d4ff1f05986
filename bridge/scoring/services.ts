import type { Pool } from "../blender/pool.ts";
import type { Meter } from "../metrics/meter.ts";
import type { Store } from "../store/store.ts";
import type { Turns } from "../support/async.ts";
import type { Chores } from "../support/progress.ts";

/** What rendering and scoring need from the workbench. */
export interface Services {
  home: string;
  store: Store;
  pool: Pool;
  meter: Meter;
  chores: Chores;
  turns: Turns;
}
