import { expect, test } from "vitest";
import { figureSvg } from "../../bridge/benchmarks/experiments/figure-files.ts";
import type { Figure } from "../../bridge/protocol/figure.ts";
import { withEveryMetric } from "../../bridge/protocol/scores.ts";

test.each([
  [0.1 + 0.2, 0.3],
  [0.0123456789, 0.0123456789],
  [0, 0],
])("a figure whose values are %d and %d has short ticks that differ", async (...means) => {
  const points = means.map((mean, index) => ({
    ...{ k: index + 1, budget: null, queries: 10 * (index + 1), share: 1, ranks: null },
    metrics: { ...withEveryMetric({}), pl: { mean, interval: null, tasks: 1 } },
  })) as Figure["curves"][number]["points"];
  const curves = [{ label: "pixel", points }];
  const svg = await figureSvg({
    kind: "scaling",
    tasks: 1,
    xLabel: "Queries",
    curves,
    bounds: [],
    caption: "",
  });
  const decimals = [...svg.matchAll(/>(\d+\.\d+)</g)].map(([, tick = ""]) => tick);
  expect(new Set(decimals).size).toBeGreaterThan(2);
  expect(decimals.filter((tick) => tick.length > 6)).toEqual([]);
});
