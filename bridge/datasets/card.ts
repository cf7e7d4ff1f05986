import { counted } from "../protocol/benchmark.ts";
import type { DatasetRequest } from "../protocol/datasets.ts";
import { VERSION } from "../support/version.ts";
import type { Ledger } from "./ledger.ts";
import type { ColumnType, Table } from "./table.ts";

const FEATURES: Record<ColumnType, object> = {
  string: { dtype: "string" },
  number: { dtype: "float64" },
  messages: { list: "json" },
  images: { list: "image" },
};

interface Facts extends Omit<Table, "rows"> {
  request: DatasetRequest;
  /** The data file's name. */
  file: string;
  sources: string[];
  counts: Ledger["counts"];
}

/** Markdown, with the header that lets `datasets` and the Hugging Face Hub read it as a folder's README.md. */
export function cardOf({ request, file, sources, counts, about, columns }: Facts): string {
  const features = Object.entries(columns).map(([name, [type]]) => ({ name, ...FEATURES[type] }));
  const tally = (title: string, counts: Record<string, number>, show = code) =>
    table(
      [title, "count"],
      Object.entries(counts).map(([name, count]) => [show(name), String(count)]),
    );
  const header = [
    "---",
    `configs: ${JSON.stringify([{ config_name: "default", data_files: file }])}`,
    `dataset_info: ${JSON.stringify({ features })}`,
    "---",
  ];
  const from = sources.length > 0 ? ` from ${sources.map(code).join(", ")}` : "";
  const sections = [
    header.join("\n"),
    `# Blender scene editing: ${request.kind}`,
    `${counted(counts.rows, "row")} in ${code(file)}, exported by Gymbal ${VERSION}${from}.`,
    ...about,
    tally("author", counts.authors),
    "## Tasks",
    tally("rows from the suite", counts.suites),
    request.include.includes("evaluation-views")
      ? "Evaluation-only views were asked for, so a model that is trained on these rows may have seen them."
      : "The pictures are those that an agent may see. No evaluation-only view is among them.",
    "## Columns",
    table(
      ["column", "holds"],
      Object.entries(columns).map(([name, [, meaning]]) => [code(name), meaning]),
    ),
    ...(Object.keys(counts.leftOut).length > 0 ? ["## Left out", tally("what", counts.leftOut, String)] : []),
  ];
  return `${sections.join("\n\n")}\n`;
}

/** A name from a user or a program stays text, in a table too. */
function code(name: string): string {
  return `\`${name.replace(/[`|\p{Cc}]/gu, " ")}\``;
}

function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
