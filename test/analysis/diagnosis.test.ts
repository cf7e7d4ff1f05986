import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fairCoinTest } from "../../bridge/analysis/binomial.ts";
import { diagnose } from "../../bridge/analysis/diagnosis.ts";
import type { Side } from "../../bridge/protocol/control.ts";
import { type Failure, FailureKind, type Metrics, NO_METRICS } from "../../bridge/protocol/evaluation.ts";
import type { RunEvent } from "../../bridge/protocol/events.ts";
import type { Edit } from "../../bridge/protocol/query.ts";
import { replay } from "../../bridge/protocol/reducer.ts";
import { RunConfig } from "../../bridge/protocol/run-config.ts";

interface Made {
  pl?: number;
  metrics?: Partial<Metrics>;
  picture?: string;
  script?: string;
  note?: string;
  edits?: Edit[];
  error?: Failure;
  restored?: string[];
  blocked?: string[];
  disqualified?: string;
}

function node(id: string, made: Made = {}): RunEvent[] {
  const {
    pl = 0.1,
    metrics,
    picture = id,
    script = id,
    note = "",
    edits = [],
    error,
    restored = [],
    blocked = [],
  } = made;
  const place = id === "start" ? { parent: null, iteration: null } : { parent: "start", iteration: 1 };
  const rendering = {
    geometry: null,
    output: "",
    translated: [],
    restored,
    blocked,
    totalMs: 0,
    renderMs: 0,
  };
  const views = error ? [] : [{ camera: "Camera1", image: picture }];
  const score = {
    metrics: { ...NO_METRICS, ...(metrics ?? { pl }) },
    views: [],
    disqualified: made.disqualified,
  };
  return [
    { type: "node.added", node: id, ...place, origin: "generator" },
    { type: "node.proposed", node: id, script, edits, note, renders: 0, error: null },
    { type: "node.rendered", node: id, rendering: { ...rendering, views, error: error ?? null } },
    ...(error ? [] : [{ type: "node.scored", node: id, score } as const]),
  ];
}

function match(id: string, left: string, right: string, winner: Side, guessed = false): RunEvent[] {
  return [
    { type: "match.opened", match: id, iteration: 1, round: 0, level: 0, left, right },
    { type: "match.decided", match: id, winner, reason: "", guessed },
  ];
}

function outcome(entrants: string[], winner: string, matches: string[] = []): RunEvent[] {
  return [
    { type: "iteration.seeded", iteration: 1, entrants },
    { type: "iteration.finished", iteration: 1, winner, matches },
  ];
}

function findings(...parts: RunEvent[][]) {
  const task = {
    id: "t",
    suite: "user",
    family: "other",
    title: "",
    description: "",
    goal: "script",
  } as const;
  const events: RunEvent[] = [
    {
      type: "run.created",
      kind: "search",
      config: RunConfig.parse({ task: "t" }),
      task: { ...task, cameras: [], inputCameras: [], difficulty: null, change: null },
      tags: {},
    },
    { type: "iteration.started", iteration: 1, line: 0, parent: "start", depth: 1, mode: "tune" },
    ...parts.flat(),
  ];
  return diagnose(replay(events.map((event, index) => ({ seq: index + 1, at: 0, event }))));
}

const edit = (outcome: Edit["outcome"]): Edit => ({
  instruction: "Raise the lamp",
  query: outcome,
  before: "z = 1",
  after: "z = 2",
  outcome,
  lines: outcome === "ambiguous" ? [4, 4] : null,
});

describe("the generator's failures", () => {
  it("finds nothing in a candidate that improves on its parent, or all but equals it", () => {
    expect(findings(node("start"), node("a", { pl: 0.05 }), node("b", { pl: 0.1005 }))).toEqual([]);
  });

  it.each(FailureKind.options)("names a failure of kind %s, with its line and hint", (kind) => {
    const error = { kind, message: "It broke", line: 7, hint: "Use the new name" };
    expect(findings(node("start"), node("a", { error }))).toMatchObject([
      {
        kind,
        node: "a",
        severity: kind === "held-back" ? "warning" : "error",
        detail: "It broke",
        line: 7,
        hint: "Use the new name",
      },
    ]);
  });

  it("names each edit that went astray, also in a candidate that ran", () => {
    const edits = (["applied", "ambiguous", "no-match", "unparsable"] as const).map(edit);
    expect(findings(node("start"), node("a", { edits }))).toMatchObject([
      { kind: "ambiguous", line: 4 },
      { kind: "no-match", query: "no-match", detail: "“z = 1” is not in the script." },
      { kind: "unparsable-reply", query: "unparsable" },
    ]);
  });

  it("counts a node once, however many of its edits failed in one way", () => {
    const error = { kind: "no-match", message: "No edit applied", line: null } as const;
    const edits = [edit("no-match"), edit("no-match")];
    expect(findings(node("start"), node("a", { edits, error }))).toMatchObject([
      { detail: expect.stringContaining("1 of 2") },
    ]);
  });

  it("tells an unchanged script from one that changes no pixel", () => {
    const same = node("a", { picture: "start", script: "start" });
    expect(findings(node("start"), same, node("b", { picture: "start" }))).toMatchObject([
      { kind: "unchanged", node: "a", detail: expect.stringContaining("is the same") },
      { kind: "unchanged", node: "b", detail: expect.stringContaining("no pixel") },
    ]);
  });

  it("finds no failure where a finished search keeps its parent", () => {
    const kept = node("a", { picture: "start", script: "start", note: "No visible difference is left." });
    expect(findings(node("start"), kept)).toEqual([]);
  });

  it("waits for all views before it says that nothing changed", () => {
    const unscored = node("a", { picture: "start" }).slice(0, -1);
    expect(findings(node("start"), unscored)).toEqual([]);
  });

  it("says by how much a candidate is worse", () => {
    const detail = expect.stringContaining("PL 0.150 against 0.100, 50% higher");
    expect(findings(node("start"), node("a", { pl: 0.15 }))).toMatchObject([
      { kind: "worse", loss: expect.closeTo(0.05), detail },
    ]);
  });

  it("judges by another metric where there is no PL, and not at all without one", () => {
    const [start, worse] = [
      node("start", { metrics: { nclip: 0.1 } }),
      node("a", { metrics: { nclip: 0.5 } }),
    ];
    expect(findings(start, worse, node("b", { metrics: {} }))).toMatchObject([
      { node: "a", detail: expect.stringContaining("N-CLIP 0.500 against 0.100, 5.0 times") },
    ]);
  });

  it("lists what a script was refused, even where it caught the error", () => {
    expect(findings(node("start"), node("a", { blocked: ["read goal.py"] }))).toMatchObject([
      { kind: "blocked", node: "a", detail: "Refused: read goal.py" },
    ]);
  });

  it("lists the settings that were put back", () => {
    expect(findings(node("start"), node("a", { restored: ["samples", "Camera1"] }))).toMatchObject([
      { kind: "restored", detail: expect.stringContaining("samples, Camera1") },
    ]);
  });
});

describe("the verifier's failures", () => {
  const field = [node("start"), node("a", { pl: 0.08 }), node("b", { pl: 0.02 })];
  const blunder = [match("m", "a", "b", "left"), outcome(["a", "b", "start"], "a", ["m"])];

  it("names the best candidate that was passed over, and the match that it lost", () => {
    expect(findings(...field, ...blunder)).toMatchObject([
      { kind: "passed-over", node: "b", match: "m", loss: expect.closeTo(0.06) },
    ]);
  });

  it("says why a score does not count, and does not blame the verifier for passing it over", () => {
    const nodes = [
      node("start"),
      node("a", { pl: 0.05 }),
      node("b", { pl: 0, disqualified: "It hangs a card." }),
    ];
    expect(findings(...nodes, match("m", "a", "b", "left"), outcome(["a", "b"], "a", ["m"]))).toMatchObject([
      { kind: "disqualified", node: "b", severity: "error", detail: "It hangs a card." },
    ]);
  });

  it("does not blame the verifier for a person's override", () => {
    const override: RunEvent = {
      type: "run.intervened",
      intervention: { kind: "override", match: "m", winner: "left" },
    };
    expect(
      findings(...field, match("m", "a", "b", "right"), [override], outcome(["a", "b"], "a", ["m"])),
    ).toEqual([]);
  });

  it("finds a candidate passed over exactly when one is clearly better than the winner", () => {
    const scores = fc.array(fc.integer({ min: 0, max: 50 }), { minLength: 1, maxLength: 8 });
    fc.assert(
      fc.property(scores, fc.nat(), (pls, pick) => {
        const ids = pls.map((_, index) => `n${index}`);
        const winner = pick % pls.length;
        const nodes = pls.map((pl, index) => node(`n${index}`, { pl }));
        const loss = (pls[winner] ?? 0) - Math.min(...pls);
        const expected = loss > 0 ? [{ node: ids[pls.indexOf(Math.min(...pls))], loss }] : [];
        expect(findings(node("start", { pl: 99 }), ...nodes, outcome(ids, `n${winner}`))).toMatchObject(
          expected,
        );
      }),
    );
  });

  it("pins a match that a coin settled on its loser", () => {
    expect(findings(...field, match("m", "a", "b", "right", true))).toMatchObject([
      { kind: "no-side", node: "a", match: "m" },
    ]);
  });

  const series = (rights: number, lefts: number, opponent = "b", guessed = false) =>
    Array.from({ length: rights + lefts }, (_, index) =>
      match(`m${index}`, "a", opponent, index < rights ? "right" : "left", guessed),
    );

  it("reports a side that wins more often than chance allows", () => {
    expect(findings(...field, ...series(10, 2))).toEqual([]);
    expect(findings(...field, ...series(11, 1))).toMatchObject([
      {
        kind: "side-bias",
        node: null,
        detail: expect.stringMatching(/right picture in 11 of 12 .* 0\.00635/),
      },
    ]);
  });

  it("leaves ties and coins out of that test", () => {
    const twin = node("twin", { pl: 0.08, picture: "a" });
    expect(findings(...field, twin, ...series(0, 20, "twin"))).toEqual([]);
    expect(
      findings(...field, ...series(0, 20, "b", true)).filter(({ kind }) => kind === "side-bias"),
    ).toEqual([]);
  });
});

it("gives the p-value that whole-number arithmetic gives, also where 2^-n underflows", () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 3000 }), fc.integer({ min: -60, max: 60 }), (tosses, offset) => {
      const heads = Math.min(tosses, Math.max(0, (tosses >> 1) + offset));
      let [ways, asExtreme] = [1n, 0n];
      for (let count = 0; count <= tosses; count++) {
        if (Math.abs(2 * count - tosses) >= Math.abs(2 * heads - tosses)) asExtreme += ways;
        ways = (ways * BigInt(tosses - count)) / BigInt(count + 1);
      }
      const exact = Number((asExtreme << 400n) >> BigInt(tosses)) / 2 ** 400;
      expect(fairCoinTest(heads, tosses) / exact).toBeCloseTo(1, 8);
    }),
  );
});
