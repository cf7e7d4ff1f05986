import { stripVTControlCharacters } from "node:util";
import Table from "cli-table3";
import { formatMetric, METRIC_NAMES, METRIC_TITLES, METRICS, type Metrics } from "../protocol/evaluation.ts";
import { columnsFor, metricValue } from "../protocol/scores.ts";

export const EXIT = { failed: 1, wrongUse: 2 } as const;

/** Read from the arguments, so that it also holds when they fail to parse. */
export function wantsJson(): boolean {
  return process.argv.includes("--json");
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Prints a command's result: `value` under --json, otherwise its text. */
export function printResult(value: unknown, asText: () => string): void {
  if (wantsJson()) printJson(value);
  else process.stdout.write(`${plain(asText())}\n`);
}

/** Text from scripts and models must not steer the terminal. */
export function plain(text: string): string {
  return stripVTControlCharacters(text).replace(/[^\P{Cc}\n\t]/gu, "");
}

/** Aligned columns with no rules. An empty `head` leaves the header row out. */
export function formatTable(head: string[], rows: (string | number)[][]): string {
  const rules = ["top", "bottom", "left", "right", "mid", "left-mid", "right-mid", "mid-mid"];
  const corners = ["top", "bottom"].flatMap((edge) =>
    ["mid", "left", "right"].map((end) => `${edge}-${end}`),
  );
  const table = new Table({
    head,
    chars: { ...Object.fromEntries([...rules, ...corners].map((name) => [name, ""])), middle: "  " },
    style: { head: [], border: [], "padding-left": 0, "padding-right": 0 },
  });
  table.push(...rows);
  return table.toString().replace(/ +$/gm, "");
}

export function formatMetricsTable(rows: Record<string, Partial<Metrics>>): string {
  const names = columnsFor(Object.values(rows));
  return formatTable(
    ["", ...names.map((name) => METRIC_TITLES[name])],
    Object.entries(rows).map(([label, metrics]) => [
      label,
      ...names.map((name) => formatMetric(metricValue(metrics, name))),
    ]),
  );
}

/** Says why metrics are missing, on standard error. */
export function noteUnavailable(reasons: Partial<Record<keyof Metrics, string>>, names = METRIC_NAMES): void {
  for (const reason of new Set(names.flatMap((name) => reasons[name] ?? []))) {
    const labels = names.filter((name) => reasons[name] === reason).map((name) => METRICS[name].label);
    const subject = `${new Intl.ListFormat("en").format(labels)} ${labels.length > 1 ? "are" : "is"}`;
    console.error(plain(`${subject} unavailable. ${reason}`));
  }
}
