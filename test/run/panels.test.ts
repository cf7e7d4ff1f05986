import fc from "fast-check";
import { expect, test } from "vitest";
import type { RunEvent, StoredEvent } from "../../bridge/protocol/events.ts";
import { replay } from "../../bridge/protocol/reducer.ts";
import { RunConfig } from "../../bridge/protocol/run-config.ts";
import { hasRendered, summarize, winningPath } from "../../bridge/protocol/run-summary.ts";
import { planIntervention } from "../../bridge/runs/search/interventions.ts";
import { Search } from "../../bridge/runs/search/search.ts";
import { Stepper } from "../../bridge/runs/search/stepper.ts";
import { Random } from "../../bridge/support/random.ts";
import { metricHistory } from "../../renderer/run/charts/history.ts";
import { createRewinder } from "../../renderer/run/timeline/rewind.ts";
import { type Bracket, bracketsByRound } from "../../renderer/run/tournament/bracket.ts";
import { CARD_WIDTH, layOut, neighbour } from "../../renderer/run/tree/layout.ts";
import { courseOf } from "../../renderer/side-by-side/course.ts";
import { builtinTasks } from "../../tasks/suite.ts";

const task = builtinTasks()[0]?.info;
const EMPTY = {
  views: [],
  geometry: null,
  output: "",
  translated: [],
  restored: [],
  totalMs: 0,
  renderMs: 0,
};

const plans = fc.record({
  seed: fc.nat(),
  depth: fc.integer({ min: 1, max: 5 }),
  breadth: fc.integer({ min: 1, max: 6 }),
  k: fc.integer({ min: 1, max: 3 }),
  interventions: fc.array(fc.constantFrom("branch", "edit"), { maxLength: 4 }),
});

/** The real search's events, over random scores, failures and verdicts. */
async function randomRun({
  interventions,
  ...config
}: typeof plans extends fc.Arbitrary<infer Plan> ? Plan : never) {
  if (!task) throw new Error("There is no built-in task.");
  const random = new Random(config.seed);
  const events: StoredEvent[] = [];
  const log = {
    get state() {
      return replay(events);
    },
    append(...added: RunEvent[]) {
      for (const event of added) events.push({ seq: events.length + 1, at: 0, event });
    },
  };
  const developed = new Set<string>();
  async function develop(node: string) {
    if (developed.has(node)) return;
    developed.add(node);
    const error =
      node !== "start" && random.chance(0.2) ? ({ kind: "syntax", message: "", line: 1 } as const) : null;
    log.append({ type: "node.rendered", node, rendering: { ...EMPTY, error } });
    const metrics = { pl: random.uniform(0, 1), nclip: null, cd: random.uniform(0, 1) };
    const disqualified = node !== "start" && random.chance(0.3) ? "It hides the scene." : undefined;
    if (!error) log.append({ type: "node.scored", node, score: { metrics, views: [], disqualified } });
  }
  async function judge(match: string) {
    log.append({
      type: "match.decided",
      match,
      winner: random.chance(0.5) ? "left" : "right",
      reason: "",
      guessed: false,
    });
  }
  const { signal } = new AbortController();
  const search = () =>
    new Search({ log, stepper: new Stepper(() => {}), signal, develop, judge, checkBudget() {} }).run();

  log.append(
    {
      type: "run.created",
      kind: "search",
      config: RunConfig.parse({ task: task.id, ...config }),
      task,
      tags: {},
    },
    { type: "node.added", node: "start", parent: null, iteration: null, origin: "start" },
  );
  await develop("start");
  await search();
  for (const action of interventions) {
    const node = random.pick([...log.state.nodes.values()].filter(hasRendered)).id;
    log.append(
      ...planIntervention(log.state, action === "edit" ? { action, node, script: "" } : { action, node }),
    );
    await search();
  }
  return events;
}

const forRuns = (check: (events: StoredEvent[]) => void) =>
  fc.assert(
    fc.asyncProperty(plans, async (plan) => check(await randomRun(plan))),
    { numRuns: 25 },
  );

test("every node has a place of its own below its parent, and the winning path keeps to the first lane", () =>
  forRuns((events) => {
    const run = replay(events);
    const { cards, cardHeight } = layOut(run);
    expect([...cards.keys()].sort()).toEqual([...run.nodes.keys()].sort());
    for (const [id, card] of cards) {
      const touching = [...cards.values()].filter(
        ({ x, y }) => Math.abs(x - card.x) < CARD_WIDTH && Math.abs(y - card.y) < cardHeight,
      );
      expect(touching, id).toHaveLength(1);
      expect(cards.get(run.nodes.get(id)?.parent ?? "")?.y ?? -1).toBeLessThan(card.y);
    }
    expect(winningPath(run).filter((id) => cards.get(id)?.row.lane !== 0)).toEqual([]);
  }));

test("the arrow keys reach every node", () =>
  forRuns((events) => {
    const run = replay(events);
    const layout = layOut(run);
    const reached = new Set(["start"]);
    for (const id of reached) {
      for (const direction of ["left", "right", "down"] as const) {
        reached.add(neighbour(run, layout, new Set(), id, direction) ?? id);
      }
    }
    expect(reached.size).toBe(run.nodes.size);
  }));

test("a finished round is one bracket that holds each of its matches once", () =>
  forRuns((events) => {
    const run = replay(events);
    const idsOf = ({ match, feeders }: Bracket): string[] => [match.id, ...feeders.flatMap(idsOf)];
    for (const { matches } of run.iterations.values()) {
      const rounds = bracketsByRound(matches.flatMap((id) => run.matches.get(id) ?? []));
      expect([...rounds.values()].flat().flatMap(idsOf).sort()).toEqual(matches.toSorted());
      // In the final, a winner of two rounds meets itself without a match, which may leave a bracket loose.
      for (const [round, brackets] of rounds) if (round < run.config.k) expect(brackets).toHaveLength(1);
    }
  }));

test("the timeline gives the state of a replay, in whatever order it is asked", async () => {
  const events = await randomRun({ seed: 1, depth: 12, breadth: 6, k: 3, interventions: ["branch"] });
  const rewind = createRewinder();
  expect(events.length).toBeGreaterThan(502);
  for (const seq of [502, 1, 250, 249, 251, 500, events.length, 30]) {
    expect(rewind(events, seq)).toEqual(replay(events.slice(0, seq)));
  }
});

test("the charts and side by side end on the run's summary, in which a disqualified score does not count", () =>
  forRuns((events) => {
    const { selected, best, ran } = summarize("id", replay(events));
    expect(metricHistory(events).at(-1)).toMatchObject({ selected, best, candidates: ran });
    expect(courseOf(replay(events), events).at(-1)?.metrics).toEqual(selected);
  }));

test("scores that arrive after the search has moved on are charted where their nodes were rendered", () =>
  forRuns((events) => {
    const isScore = ({ event }: StoredEvent) => event.type === "node.scored";
    const late = [...events.filter((stored) => !isScore(stored)), ...events.filter(isScore)];
    expect(metricHistory(late)).toEqual(metricHistory(events));
  }));
