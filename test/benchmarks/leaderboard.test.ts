import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { describeBoard } from "../../bridge/analysis/leaderboard.ts";
import { collectEntries } from "../../bridge/benchmarks/leaderboard/entries.ts";
import { buildBoards, compareRows, entriesOfRow } from "../../bridge/benchmarks/leaderboard/leaderboard.ts";
import { estimate } from "../../bridge/benchmarks/leaderboard/statistics.ts";
import { exportBoards } from "../../bridge/benchmarks/leaderboard/table-files.ts";
import { QUALITIES } from "../../bridge/protocol/settings.ts";
import { Rules } from "../../bridge/protocol/study.ts";
import { Store } from "../../bridge/store/store.ts";
import { toCsv } from "../../bridge/support/csv.ts";
import { Random } from "../../bridge/support/random.ts";
import { tempFolder } from "../support/bridge.ts";
import { storeRun } from "../support/stored-runs.ts";

const STUDIES = { short: {}, again: {}, long: { minutes: 30 }, told: { useDescription: true } };

function storeWith(...runs: Parameters<typeof storeRun>[1][]) {
  const store = new Store(tempFolder());
  onTestFinished(() => store.database.close());
  for (const [id, rules] of Object.entries(STUDIES)) store.documents("study").put(id, Rules.parse(rules));
  for (const run of runs) storeRun(store, run);
  const entries = collectEntries(store);
  const boards = buildBoards(entries);
  return {
    entries,
    boards,
    rows: boards[0]?.rows ?? [],
    markdown: exportBoards(boards, "md", { published: true }),
  };
}

test("seeds are averaged within a task, and the table is in the paper's units", () => {
  const { rows, markdown } = storeWith(
    { task: "placement1", losses: [0.05, 0.001, 0.01] },
    { task: "placement1", losses: [0.05, null, 0.03], seed: 1 },
    { task: "placement2", losses: [0.07, 0.04] },
    { task: "lighting1", losses: [0.09, 0.025] },
  );
  expect(rows.map(({ system, ran }) => [system, ran])).toEqual([
    ["Untouched start", null],
    ["fit + pixel, 3×4", 5 / 6],
  ]);
  expect(markdown).toContain("| Untouched start | 60.00 | 120.0 | 0.600 | 9.000 | 18.00 | 3 |  |");
  expect(markdown).toContain("| fit + pixel, 3×4 | 30.00 | 60.00 | 0.300 | 2.500 | 5.000 | 3 | 83% |");
  expect(rows[1]?.cells.placement?.best.pl?.mean).toBeCloseTo((0.0155 + 0.04) / 2, 12);
  expect(markdown).not.toMatch(/published|†/i);
});

test.each([
  [4, false],
  [5, true],
])("with a script that runs on 1 of %i instances, blank is %s", (count, blank) => {
  const failing = Array.from({ length: count - 1 }, (_, index) => `geometry${index + 2}`);
  const { rows } = storeWith(
    { task: "geometry1", losses: [0.5, 0.1] },
    ...failing.map((task) => ({ task, losses: [0.5, null] as [number, null], selected: 0 })),
  );
  expect(rows[1]?.cells.geometry).toMatchObject({ blank, selected: { pl: blank ? null : { mean: 0.4 } } });
});

test("only scores with one suite, settings and environment share a table", () => {
  const run = { task: "lighting1", losses: [0.5, 0.1] as [number, number] };
  const { boards } = storeWith(
    run,
    { ...run, k: 3 },
    { ...run, settings: QUALITIES.draft },
    { ...run, environment: { blender: "3.6.0", device: "CPU" } },
    { ...run, task: "official/lighting1", suite: "official" },
  );
  expect(boards.map(({ rows, published }) => [rows.length, published.length])).toEqual([
    [3, 0],
    [2, 0],
    [2, 0],
    [2, 14],
  ]);
  const text = exportBoards(boards, "md", { published: true });
  expect(text).toContain("| GPT-4o [published] | 2.410 | 2.398 |".replace(/[[\]]/g, "\\$&"));
  expect(exportBoards(boards, "json", {})).not.toContain("GPT-4o");
});

test("results of another Gymbal, or without a sandbox, get a table of their own, which says so", () => {
  const environment = { blender: "4.5.0", device: "CPU", gymbal: "0.1.0+aaa", sandbox: "bubblewrap" };
  const run = { task: "lighting1", losses: [0.1, 0.05] as [number, number] };
  const { boards } = storeWith(
    { ...run, environment },
    { ...run, environment },
    { ...run, environment: { ...environment, gymbal: "0.1.0+bbb" } },
    { ...run, environment: { ...environment, sandbox: null } },
    run,
  );
  expect(boards.map((board) => describeBoard(board).split("CPU, ")[1]).sort()).toEqual([
    "Gymbal 0.1.0+aaa, in bubblewrap",
    "Gymbal 0.1.0+aaa, no sandbox",
    "Gymbal 0.1.0+bbb, in bubblewrap",
    "an earlier release of Gymbal",
  ]);
});

test.each([
  ["by their hashes", { hash: "old" }, { hash: "new" }],
  ["by their starts' scores where they have none", {}, {}],
])("two tasks of one id are told apart %s", (_, before, after) => {
  const run = { task: "user/lighting1", suite: "user" as const };
  const { entries, boards, rows, markdown } = storeWith(
    { ...run, depth: 1, losses: [0.1, 0.01], info: before },
    { ...run, depth: 2, losses: [0.3, 0.2], info: after },
  );
  expect(rows.map(({ tasks }) => tasks)).toEqual([2, 1, 1]);
  expect(rows[0]?.cells.lighting?.best.pl?.mean).toBeCloseTo(0.2);
  expect(markdown).toContain("1.000†");
  expect(markdown).toContain("each version counts as a task of its own: user/lighting1.");
  const [a = [], b = []] = rows.slice(1).map(({ id }) => entriesOfRow(entries, boards[0]?.id ?? "", id));
  expect(compareRows(a, b, "selected").tasks).toEqual([]);
});

test("a copy of a folder is the same task, and two versions of a program are two rows", () => {
  const run = { suite: "folder", kind: "external", generator: "mine", info: { hash: "same" } } as const;
  const { entries, boards, rows } = storeWith(
    { ...run, task: "/here/lighting1", losses: [0.1, 0.02], programHash: "aaaaaaaa" },
    { ...run, task: "/there/lighting1", losses: [0.1, 0.04], programHash: "bbbbbbbb" },
  );
  expect(rows.map(({ system, tasks }) => [system, tasks])).toEqual([
    ["Untouched start", 1],
    ["mine (external), version aaaaaa", 1],
    ["mine (external), version bbbbbb", 1],
  ]);
  expect(entriesOfRow(entries, boards[0]?.id ?? "", rows[2]?.id ?? "")).toMatchObject([
    { selected: { pl: 0.04 } },
  ]);
});

test("a run's rivals are one run of its task from each other row, the nearest to the goal first", () => {
  const run = { task: "lighting1", info: { hash: "one" } };
  const { entries, boards, rows } = storeWith(
    { ...run, depth: 1, losses: [0.1, 0.05] },
    { ...run, depth: 2, losses: [0.1, 0.04] },
    { ...run, depth: 3, losses: [0.1, 0.01] },
    { task: "lighting2", info: { hash: "two" }, depth: 2, losses: [0.1, 0.001] },
  );
  const runWith = (pl: number) => entries.find(({ selected }) => selected.pl === pl)?.run;
  expect(entriesOfRow(entries, boards[0]?.id ?? "", rows[1]?.id ?? "")).toMatchObject([
    { run: runWith(0.05), rivals: [runWith(0.01), runWith(0.04)] },
  ]);
});

test("a task that lacks a file is marked in every format", () => {
  const { boards, markdown } = storeWith(
    { task: "lighting1", losses: [0.1, 0.02], info: { missingFiles: ["C:\\maps\\sky_*.hdr"] } },
    { task: "material1", losses: [0.1, 0.03] },
  );
  expect(markdown).toMatch(/2\.000§ \| 4\.000§ \| 3\.000 \|/);
  expect(markdown).toContain("§ Rendered without a file that the scene needs: lighting1 (sky\\_\\*.hdr).");
  expect(exportBoards(boards, "tex", {})).toContain("2.000$^\\S$");
  const csv = parse<Record<string, string>>(exportBoards(boards, "csv", {}), { columns: true, bom: true });
  expect(new Set(csv.map((row) => `${row.family} ${row.missing_files}`))).toEqual(
    new Set(["lighting true", "material false"]),
  );
  expect(JSON.parse(exportBoards(boards, "json", {})).boards[0].incomplete).toMatchObject([
    { id: "lighting1" },
  ]);
});

test("a table of official tasks says what differs from the reference, for the settings that were used", () => {
  const run = { task: "official/lighting1", suite: "official", losses: [0.1] as [number] } as const;
  const draft = storeWith({ ...run, settings: QUALITIES.draft });
  for (const format of ["md", "tex", "csv", "json"] as const) {
    const text = exportBoards(draft.boards, format, {});
    for (const part of [
      "128 px instead of 512",
      "8 samples instead of 512",
      "4.5.0 instead of 3.6.0",
      "no denoising",
    ])
      expect(text).toContain(part);
  }
  const environment = { blender: "3.6.0", device: "CPU" };
  const { markdown } = storeWith({ ...run, settings: QUALITIES.paper, environment });
  expect(markdown).toContain("seed 0");
  expect(markdown).not.toMatch(/instead of|no denoising/);
  expect(storeWith({ task: "lighting1", losses: [0.1] }).markdown).not.toContain("Differences");
});

test("assisted, unfinished and practice runs do not count, and rows say what they are", () => {
  const run = { task: "lighting1", losses: [0.5, 0.1] as [number, number] };
  const { rows, markdown } = storeWith(
    { ...run, k: 2, more: [{ type: "run.intervened", intervention: { kind: "hint", text: "Brighter." } }] },
    { ...run, k: 3, more: [{ type: "run.status", status: "cancelled" }] },
    { ...run, kind: "attempt", losses: [0.5, 0] },
    { ...run, kind: "attempt", tags: { study: "s" } },
    { ...run, verifier: "oracle" },
    { ...run, verifier: "simulated/0.2", task: "lighting2" },
  );
  expect(rows.map(({ kind, tasks }) => [kind, tasks])).toEqual([
    ["start", 2],
    ["human", 1],
    ["oracle", 1],
    ["simulated", 1],
  ]);
  expect(markdown).toContain("| Human | 10.00† |");
  expect(markdown).toMatch(/\[oracle\\\].*\[simulated\\\].*† covers fewer tasks/s);
});

test("two systems are compared on the tasks that they share", () => {
  const tasks = [1, 2, 3, 4, 5, 6].map((number) => `material${number}`);
  const { entries, boards, rows } = storeWith(
    ...tasks.map((task) => ({ task, losses: [0.5, 0.1] as [number, number] })),
    ...tasks.slice(1).map((task) => ({ task, k: 2, losses: [0.5, 0.3] as [number, number] })),
  );
  const [a = [], b = []] = rows.slice(1).map(({ id }) => entriesOfRow(entries, boards[0]?.id ?? "", id));
  const { metrics, tasks: shared } = compareRows(a, b, "selected");
  expect(shared).toHaveLength(5);
  expect(metrics[0]).toMatchObject({
    metric: "pl",
    aBetter: 5,
    bBetter: 0,
    p: expect.closeTo(2 / 32),
    difference: { mean: expect.closeTo(-0.2) },
  });
});

test("studies share a Human row only where their rules are the same", () => {
  const { rows } = storeWith(
    ...Object.keys(STUDIES).map((study, index) => ({
      task: `lighting${index}`,
      losses: [0.5, 0.1] as [number, number],
      kind: "attempt" as const,
      tags: { study },
    })),
  );
  expect(rows.slice(1).map(({ system, tasks }) => [system, tasks])).toEqual([
    ["Human, 8 min", 2],
    ["Human, 8 min, with description", 1],
    ["Human, 30 min", 1],
  ]);
});

test("higher is better for PSNR and SSIM, whose columns come on request", () => {
  const run = { task: "lighting1", allMetrics: true };
  const { entries, boards, rows, markdown } = storeWith(
    { ...run, losses: [0.5, 0.01] },
    { ...run, losses: [0.5, 0.1], k: 2 },
  );
  expect(markdown).not.toContain("PSNR");
  const all = exportBoards(boards, "md", { allMetrics: true });
  expect(all).toContain("| **1.000** | **2.000** | **20.00** | **0.990** |");
  expect(all).toContain("higher for PSNR and SSIM");
  const [a = [], b = []] = rows.slice(1).map(({ id }) => entriesOfRow(entries, boards[0]?.id ?? "", id));
  expect(compareRows(a, b, "selected").metrics.map(({ aBetter }) => aBetter)).toEqual([1, 1, 1, 1]);
});

test("a perfect result's PSNR is infinite, not missing", () => {
  const { boards } = storeWith({ task: "lighting1", allMetrics: true, losses: [0.5, 0] });
  const table = exportBoards(boards, "md", { allMetrics: true });
  expect(table).toContain("| 0 | 0 | inf |");
  expect(table).not.toContain("n/a");
  const run = { task: "lighting1", allMetrics: true };
  const mixed = storeWith({ ...run, losses: [0.5, 0] }, { ...run, losses: [0.5, 0.1], seed: 1 });
  expect(exportBoards(mixed.boards, "md", { allMetrics: true })).toContain("| inf |");
});

test("pixel is marked as the oracle where every view is an input", () => {
  const losses: [number, number] = [0.5, 0.1];
  const { markdown } = storeWith(
    { task: "lighting1", losses, info: { cameras: ["a", "b"], inputCameras: ["a"] } },
    { task: "material1", losses, info: { cameras: ["a"], inputCameras: ["a"] } },
  );
  expect(markdown).toContain("| Untouched start | 50.00 | 100.0 | 50.00 | 100.0 |");
  expect(markdown).toMatch(/\| 10.00 \| 20.00 \| 10.00‡ \| 20.00‡ \|.*‡ .*pixel verifier is the oracle/s);
});

test("a task with nothing to be done is counted, and leaves every figure a number", () => {
  const { boards } = storeWith(
    { task: "geometry1", losses: [0, 0], allMetrics: true, info: { goalIsStart: true } },
    { task: "geometry2", losses: [0.1, 0.01], allMetrics: true },
  );
  const text = exportBoards(boards, "md", { allMetrics: true, intervals: true });
  expect(text).toMatch(/20.00†.*In 1 task the goal equals the start/s);
  expect(text).not.toMatch(/NaN|Infinity/);
});

test("published rows carry their source and protocol, and are never ranked", () => {
  const run = { task: "official/material1", suite: "official" as const };
  const { boards, markdown } = storeWith(
    { ...run, losses: [0.5, 0.4] },
    { ...run, losses: [0.5, 0.3], k: 2 },
  );
  expect(markdown).toContain("| **30.00** |");
  expect(markdown).toMatch(/\*\*VETR \(arXiv 2610.13098\)\.\*\* All 280 .*Camera1.*\| 0.246 \| 0.527 \|/s);
  expect(markdown).not.toMatch(/published\\\].*\*\*/);
  const records: Record<string, string>[] = parse(exportBoards(boards, "csv", { published: true }), {
    columns: true,
  });
  expect(records.find(({ system, family }) => system === "VIGA" && family === "lighting")).toMatchObject({
    mean: "0.00916",
    source: expect.stringContaining("VETR"),
    protocol: expect.stringContaining("10 rounds"),
  });
});

test("an interval agrees with the normal one, whatever the order of the tasks", () => {
  const random = new Random("interval");
  const values = Array.from({ length: 200 }, () => 10 + random.normal());
  const [low = 0, high = 0] = estimate(values)?.interval ?? [];
  expect((high - low) / ((2 * 1.96) / Math.sqrt(200))).toBeCloseTo(1, 0.6);
  expect(estimate(random.shuffled(values))).toEqual(estimate(values));
  expect(estimate([3, null])).toEqual({ mean: 3, interval: null, tasks: 1 });
});

test("a system's name stays text in every export", () => {
  const { boards, markdown } = storeWith({
    task: "lighting1",
    losses: [0.5, 0.1],
    kind: "external",
    generator: "=a|<b>\n\\input{c}_50%",
  });
  const records: Record<string, string>[] = parse(exportBoards(boards, "csv", {}), { columns: true });
  expect(records.find(({ kind }) => kind === "system")).toMatchObject({
    system: "'=a|<b>\n\\input{c}_50% (external)",
    mean: "0.1",
  });
  expect(markdown).toContain("| =a\\|\\<b\\> \\\\input{c}\\_50% (external) |");
  expect(exportBoards(boards, "tex", {})).toContain(
    "{=a\\textbar{}\\textless{}b\\textgreater{} \\textbackslash{}input\\{c\\}\\_50\\% (external)} &",
  );
});

test("CSV gives any text back, with no formula, and keeps negative numbers", () => {
  const text = fc.string({ unit: fc.constantFrom(..."=+-@ \t\r\n\",;aé'") });
  fc.assert(
    fc.property(text, (value) => {
      const [, [field = "", number] = []]: string[][] = parse(toCsv(["text", "number"], [[value, -1.5]]));
      expect([value, `'${value}`]).toContain(field);
      expect(field).not.toMatch(/^\s*[=+\-@]/);
      expect(number).toBe("-1.5");
    }),
  );
});
