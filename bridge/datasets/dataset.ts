import type { DatasetRequest } from "../protocol/datasets.ts";
import { zipped } from "../runs/exports/export-run.ts";
import type { Export } from "../runs/exports/save-export.ts";
import { InputError } from "../support/errors.ts";
import { cardOf } from "./card.ts";
import { asJsonLines } from "./json-lines.ts";
import { Ledger } from "./ledger.ts";
import { pairsTable } from "./pairs.ts";
import { asParquet } from "./parquet.ts";
import { type SolutionServices, solutionsTable } from "./solutions.ts";
import { findSources } from "./sources.ts";
import type { Row, Table } from "./table.ts";
import { transcriptsTable } from "./transcripts.ts";

const WRITERS = { parquet: asParquet, jsonl: asJsonLines };
/** Our zips count in 32 bits, and a larger one would be damaged. */
const MOST_ZIPPED_BYTES = 4e9;

export interface Dataset {
  /** Its rows are made as this is read. */
  bytes: AsyncIterable<Uint8Array>;
  ledger: Ledger;
  /** Call it once all bytes are read. `file` is the name that they were given. */
  card(file: string): string;
}

/** Throws before the first byte if there would be no row. */
export async function openDataset(
  services: SolutionServices,
  request: DatasetRequest,
  signal?: AbortSignal,
): Promise<Dataset> {
  const { store } = services;
  // A run on a built-in task holds what an agent found. Only a solution gives the benchmark's answer away.
  const include = request.kind === "solutions" ? request.include : [...request.include, "builtin" as const];
  const ledger = new Ledger(include, await services.tasks.library.entries());
  const sources = findSources(store, "sources" in request ? request.sources : []);
  const { about, ...table } = await tableOf();
  const columns: Table["columns"] = {
    ...table.columns,
    task: ["string", "the task's id"],
    author: ["string", "as in the table of authors"],
  };
  const rest = table.rows[Symbol.asyncIterator]();
  const first = await rest.next();
  if (first.done) throw new InputError(`There is no row to write. ${describeLeftOut(ledger)}`.trim());

  function tableOf(): Table | Promise<Table> {
    if (request.kind === "solutions") return solutionsTable(services, request, ledger, signal);
    if (request.kind === "pairs") return pairsTable(store, sources, request, ledger);
    return transcriptsTable(store, sources, request, ledger);
  }

  async function* rows(): AsyncGenerator<Row> {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => rest };
  }

  return {
    bytes: WRITERS[request.format]({ about, columns, rows: rows() }),
    ledger,
    card: (file) => cardOf({ request, file, about, columns, sources: sources.names, counts: ledger.counts }),
  };
}

/** For a download. Unpacked, it is a folder that `datasets` loads. */
export async function zippedDataset(...args: Parameters<typeof openDataset>): Promise<Export> {
  const [, { kind, format }] = args;
  const dataset = await openDataset(...args);
  async function* entries(): AsyncGenerator<[string, Export["bytes"]]> {
    yield [`${kind}.${format}`, withinZipLimit(dataset.bytes)];
    yield ["README.md", Buffer.from(dataset.card(`${kind}.${format}`))];
  }
  return { name: `${kind}.zip`, bytes: zipped(entries()) };
}

async function* withinZipLimit(bytes: Dataset["bytes"]): Dataset["bytes"] {
  let size = 0;
  for await (const piece of bytes) {
    size += piece.length;
    if (size > MOST_ZIPPED_BYTES) throw new InputError("It is too large for a zip. Use `gymbal dataset`.");
    yield piece;
  }
}

/** Empty where nothing was. */
export function describeLeftOut({ counts }: Ledger): string {
  const lines = Object.entries(counts.leftOut).map(([what, count]) => `\n  ${what}: ${count}`);
  return lines.length > 0 ? `Left out:${lines.join("")}` : "";
}
