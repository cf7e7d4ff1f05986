import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { BenchmarkStore } from "../../bridge/benchmarks/benchmark-store.ts";
import { collectEntries, entryOf } from "../../bridge/benchmarks/leaderboard/entries.ts";
import { buildBoards } from "../../bridge/benchmarks/leaderboard/leaderboard.ts";
import { METRIC_NAMES, NO_METRICS, Score } from "../../bridge/protocol/evaluation.ts";
import { bestMetrics, columnsFor, describeLead, meanMetrics } from "../../bridge/protocol/scores.ts";
import { QUALITIES } from "../../bridge/protocol/settings.ts";
import type { StudyReport } from "../../bridge/protocol/study.ts";
import { Store } from "../../bridge/store/store.ts";
import { studyCsv } from "../../bridge/studies/editing/report.ts";
import { scaleFor } from "../../renderer/run/charts/scale.ts";
import { tempFolder } from "../support/bridge.ts";
import { storeRun } from "../support/stored-runs.ts";

test("the best follows each metric's direction, and an infinite score is not passed over", () => {
  const far = { ...NO_METRICS, pl: 0.1, nclip: null, cd: 1, psnr: 10, ssim: 0.9 };
  const near = { ...NO_METRICS, pl: 0.01, nclip: null, cd: 2, psnr: 20, ssim: 0.8 };
  const exact = { ...NO_METRICS, pl: 0, nclip: null, cd: 0, psnr: null, ssim: 1 };
  expect(bestMetrics([far, near, NO_METRICS])).toEqual({ ...near, cd: 1, ssim: 0.9 });
  expect(bestMetrics([far, exact])).toEqual(exact);
  expect([meanMetrics([far, near]).psnr, meanMetrics([far, exact]).psnr]).toEqual([15, null]);
});

test("a built object's shape comes before its pixels, unless other scores stand beside it", () => {
  const lit = { ...NO_METRICS, pl: 0.1, ssim: 0.9 };
  const built = { ...lit, cd: 0.3, iou: 0.5, fscore: 0.2 };
  expect(columnsFor([built, undefined, NO_METRICS])).toEqual(["iou", "fscore", "cd", "pl", "ssim"]);
  expect(columnsFor([built, lit])).toEqual(["pl", "cd", "ssim", "iou", "fscore"]);
  expect([built, lit, { look: 0.2 }].map(describeLead)).toEqual(["IoU 0.500", "PL 0.100", "Look 0.200"]);
});

test("what was stored with the paper's three metrics alone has null for the others", () => {
  const store = new Store(tempFolder());
  onTestFinished(() => store.database.close());
  const id = storeRun(store, { task: "placement1", losses: [0.5, 0.25] });
  const old = { pl: 0.25, nclip: 0.5, cd: 2.5 };
  const whole = { ...NO_METRICS, ...old };
  const results = { start: old, selected: old, best: old, pixelIsOracle: undefined };
  const summary = store.runs.summary(id);
  store.database.run("UPDATE runs SET summary = ?", JSON.stringify({ ...summary, ...results }));
  const pool = { oracle: old, random: old, selections: [{ metrics: old }] };
  const entry = entryOf(summary, { blender: "4.5.0", device: "CPU" });
  store.documents("benchmark-result").put("b/0", { ...entry, ...results, trial: 0, pool });

  expect(store.runs.list().runs[0].best).toEqual(whole);
  expect(store.runs.state(id).nodes.get("c1")?.score?.metrics).toEqual(whole);
  expect(Score.parse({ metrics: old, views: [] }).metrics).toEqual(whole);
  const stored = new BenchmarkStore(store).resultsOf("b");
  expect(stored[0]).toMatchObject({ best: whole, pool: { oracle: whole, selections: [{ metrics: whole }] } });
  for (const entries of [stored, collectEntries(store)])
    expect(buildBoards(entries)[0].rows[1].cells.placement?.best).toMatchObject({ psnr: null, ssim: null });
});

test("a study's CSV has the later metrics after its first columns", () => {
  const metrics = { pl: 1, nclip: 2, cd: 3, psnr: 4, ssim: 5 };
  const attempt = { task: {}, startedAt: null, submitted: metrics, start: { ...metrics, ssim: 6 }, run: "r" };
  const report = { study: { settings: QUALITIES.draft }, participants: [{ attempts: [attempt] }] };
  const [head, row]: string[][] = parse(studyCsv(report as StudyReport));
  expect(head.slice(10, 24).join()).toBe(
    "pl,nclip,cd,start_pl,start_nclip,start_cd,resolution,samples,denoise,run,psnr,start_psnr,ssim,start_ssim",
  );
  expect(row.slice(19, 24)).toEqual(["r", "4", "4", "5", "6"]);
});

test("a chart's axis is logarithmic over many decades, with a place for 0", () => {
  expect(scaleFor("pl", [0.05, 0.02], [0.05, 0.9])).toMatchObject({ type: "linear", domain: [0, 0.1] });
  const { type, domain, tickFormat } = scaleFor("pl", [0.05, 2e-8, 0], [0.05]);
  expect([type, domain[0], tickFormat(domain[0])]).toEqual(["log", 1e-9, "0"]);
  const values = fc.array(fc.oneof(fc.constant(0), fc.double({ min: 1e-12, max: 100, noNaN: true })), {
    minLength: 1,
  });
  fc.assert(
    fc.property(fc.constantFrom(...METRIC_NAMES), values, values, (metric, lines, more) => {
      const scale = scaleFor(metric, lines, [...lines, ...more]);
      const [low, high] = scale.domain;
      expect(low).toBeLessThan(high);
      for (const value of lines.filter((value) => value > 0 || scale.type === "linear"))
        expect(value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9)).toBe(true);
    }),
  );
});
