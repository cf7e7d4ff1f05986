import { setImmediate } from "node:timers/promises";
import { afterEach, expect, test, vi } from "vitest";
import type { ProposalRequest, SearchProgress, Trial } from "../../../bridge/agents/agent.ts";
import { viewsLoss } from "../../../bridge/agents/distance.ts";
import { createFit } from "../../../bridge/agents/fit/fit.ts";
import { tune } from "../../../bridge/agents/fit/tune.ts";
import { Clock } from "../../../bridge/runs/search/clock.ts";
import { abortable } from "../../../bridge/support/async.ts";
import { near, RED, type Scene, scriptOf, siblings, valuesOf } from "./flatland.ts";

const SMALL = { resolution: 24, samples: 16, denoise: true };
/** No values give the second disc, which a comment asks for. */
const discs: Scene = ([radius, x], script) => [
  { at: [x, 0, 0], radius, colour: RED },
  ...(script.includes("#") ? [{ at: [1.2, 1.2, 0], radius: 0.5, colour: [0, 1, 0] }] : []),
];
const [START, GOAL] = ["radius = 0.5\nx = 0.2\n", "radius = 0.9\nx = -0.1\n"];
const TIMED_OUT: Trial = { views: [], error: { kind: "timeout", message: "It took too long.", line: null } };

afterEach(() => vi.restoreAllMocks());

/** Renders one script at a time, on a clock that only renders advance. */
function slowBlender(render: ProposalRequest["render"], draftSeconds: number, fullSeconds: number) {
  const time = { seconds: 0 };
  let queue = Promise.resolve();
  vi.spyOn(Date, "now").mockImplementation(() => 1000 * time.seconds);
  const slowly: typeof render = async (script, options) => {
    const [before, turn] = [queue, render(script, options)];
    queue = Promise.all([before, turn]).then(async () => {
      await setImmediate();
      time.seconds += options?.draft ? draftSeconds : fullSeconds;
    });
    await queue;
    return turn;
  };
  return { time, render: slowly };
}

test("once nothing shows, later siblings and iterations repeat the script and render nothing", async () => {
  const { requests, rendered } = await siblings(discs, START, GOAL, 4, SMALL);
  const fit = createFit({ minutes: null });
  const first = scriptOf(await fit.propose(requests[0]));
  const spent = rendered.splice(0).length;
  const together = await Promise.all(requests.map((request) => fit.propose(request)));
  expect(together.map(scriptOf)).toEqual(Array(4).fill(first));
  expect(rendered).toHaveLength(spent);

  const later = await siblings(discs, first, GOAL, 1, SMALL);
  expect(await fit.propose({ ...later.requests[0], start: requests[0].start })).toEqual({
    script: first,
    note: "No visible difference is left.",
  });
  expect(later.rendered).toEqual([]);
});

test("reports the best draft from the first render on, with the value being tried", async () => {
  const { requests, rendered } = await siblings(discs, START, GOAL, 1, SMALL);
  const [request] = requests;
  const reports: (SearchProgress & { renders: number })[] = [];
  const report = (progress: SearchProgress) => void reports.push({ ...progress, renders: rendered.length });
  await createFit({ minutes: null }).propose({ ...request, report });
  const [first, last] = [reports[0], reports[reports.length - 1]];
  const startLoss = await viewsLoss(request.start.views, request.brief.goal);
  expect(first).toMatchObject({ renders: 1, loss: startLoss, startLoss, trying: null });
  expect(reports.map(({ trying }) => trying)).toEqual(expect.arrayContaining(["Radius", "X"]));
  expect(last.used).toBeGreaterThan(first.used);
  expect(last.loss).toBeLessThan(0.01 * startLoss);
  expect(await viewsLoss(last.pictures, request.brief.goal)).toBeLessThan(0.01 * startLoss);
});

test.each([
  { draft: 2, candidate: 6, preparation: 12 },
  { draft: 5, candidate: 35, preparation: 70 },
])(
  "a run ends within 5% of its minutes, with drafts of $draft s and candidates of $candidate s",
  async (cost) => {
    const [base] = (await siblings(discs, START, `${GOAL}#`, 1, SMALL)).requests;
    const { time, render } = slowBlender(base.render, cost.draft, cost.candidate);
    time.seconds = cost.preparation;
    const clock = { elapsed: () => time.seconds, perCandidate: () => cost.candidate, afterSearch: () => 0 };
    const fit = createFit({ minutes: 4 });
    for (let depth = 1; depth <= 3; depth++) {
      const place = { ...base.place, depth, lastDepth: 3 };
      if (scriptOf(await fit.propose({ ...base, place, render, clock })) !== START)
        time.seconds += cost.candidate;
    }
    expect(Math.abs(time.seconds / 240 - 1)).toBeLessThan(0.05);
  },
);

test("a draft that runs away is stopped, and the search goes on without it", async () => {
  const [base] = (await siblings(discs, START, "radius = 0.9\nx = 0.2\n", 1, SMALL)).requests;
  const { time, render: usual } = slowBlender(base.render, 1, 1);
  let stopped = 0;
  const render: typeof usual = async (script, options) => {
    if (script.includes("x = 0.2\n")) return usual(script, options);
    time.seconds += options?.timeoutSeconds ?? 3600;
    stopped++;
    return TIMED_OUT;
  };
  const clock = { elapsed: () => time.seconds, perCandidate: () => 1, afterSearch: () => 0 };
  const proposal = await createFit({ minutes: 4 }).propose({ ...base, render, clock });
  expect(stopped).toBeGreaterThan(0);
  expect(valuesOf(scriptOf(proposal))).toEqual(near([0.9, 0.2], 0.02));
});

test("drafts that all take longer than the first get more time", async () => {
  const [base] = (await siblings(discs, START, GOAL, 1, SMALL)).requests;
  const { time, render: usual } = slowBlender(base.render, 0.1, 1);
  // The scene was open for the first, and takes 20 s to open again.
  let isOpen = false;
  const render: typeof usual = async (script, options) => {
    const allowed = options?.timeoutSeconds;
    if (isOpen || !allowed) return usual(script, options);
    time.seconds += Math.min(allowed, 20);
    isOpen = allowed > 20;
    return isOpen ? usual(script, options) : TIMED_OUT;
  };
  const clock = { elapsed: () => time.seconds, perCandidate: () => 1, afterSearch: () => 0 };
  const proposal = await createFit({ minutes: 4 }).propose({ ...base, render, clock });
  expect(valuesOf(scriptOf(proposal))).toEqual(near(valuesOf(GOAL), 0.02));
});

test("a draft that is still running at the deadline is cancelled", async () => {
  const [base] = (await siblings(discs, START, GOAL, 1, SMALL)).requests;
  const { time, render: usual } = slowBlender(base.render, 1, 1);
  const render: typeof usual = (script, options) => {
    if (time.seconds < 8 || !options?.draft) return usual(script, options);
    time.seconds = 61;
    return abortable(new Promise(() => {}), options.signal);
  };
  const clock = { elapsed: () => time.seconds, perCandidate: () => 1, afterSearch: () => 0 };
  const [radius] = valuesOf(scriptOf(await createFit({ minutes: 1 }).propose({ ...base, render, clock })));
  expect(time.seconds).toBe(61);
  expect(radius).toBeGreaterThan(0.6);
});

test("a timed search goes on in the next iteration, unless another parent was chosen", async () => {
  const secondIteration = async (choose: (script: string) => string) => {
    const [first] = (await siblings(discs, START, GOAL, 1, SMALL)).requests;
    // Drafts that err leave work for a second stage.
    const biased: typeof first.render = (script, options) =>
      first.render(
        options?.draft ? script.replace(/radius = (\S+)/, (_, r) => `radius = ${r * 1.2}`) : script,
        options,
      );
    const { time, render } = slowBlender(biased, 1, 1);
    const clock = { elapsed: () => time.seconds, perCandidate: () => 0.1, afterSearch: () => 0 };
    const fit = createFit({ minutes: 1 });
    const place = { ...first.place, lastDepth: 20 };
    const parent = choose(scriptOf(await fit.propose({ ...first, place, render, clock })));
    const { requests, rendered } = await siblings(discs, parent, GOAL, 1, SMALL);
    const request = { ...requests[0], start: first.start, place: { ...place, depth: 2 }, clock };
    return { parent, rendered, proposal: await fit.propose(request) };
  };
  const continued = await secondIteration((script) => script);
  // A new search would begin with a draft of its parent.
  expect(continued.rendered[0]).not.toBe(continued.parent);
  expect(continued.proposal.note).toContain(`Radius: ${valuesOf(continued.parent)[0]} →`);

  const overridden = await secondIteration((script) => `${script}\n`);
  expect(overridden.rendered[0]).toBe(overridden.parent);
  expect(scriptOf(overridden.proposal)).toMatch(/\n\n$/);
});

test("tune's seconds include its last full render", async () => {
  const [{ parent, brief, ...base }] = (await siblings(discs, START, `${GOAL}#`, 1, SMALL)).requests;
  const { time, render } = slowBlender(base.render, 1, 8);
  const subject = { script: START, start: START, views: parent.views, goal: brief.goal };
  const { changes } = await tune({ ...base, ...subject, render, seed: 0, budget: { seconds: 60 } });
  expect(changes).not.toEqual([]);
  expect(time.seconds).toBeLessThan(63);
});

test("a run's clock stands still while it waits for a person", () => {
  const { time } = slowBlender(() => expect.fail("Nothing is rendered."), 0, 0);
  const clock = new Clock();
  for (const [seconds, waiting] of [
    [5, true],
    [100, false],
    [2, false],
  ] as const) {
    time.seconds += seconds;
    clock.setWaiting("pause", waiting);
  }
  expect(clock.elapsed()).toBe(7);
});
