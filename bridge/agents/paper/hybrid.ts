import type { Generator, ProposalRequest } from "../agent.ts";
import type { GeneratorDefinition } from "../definition.ts";
import { describeChanges } from "../fit/problem/changes.ts";
import { Schedule } from "../fit/schedule.ts";
import { tune } from "../fit/tune.ts";
import { paper } from "./generator.ts";
import { repair } from "./repair.ts";

/** An iteration's renders are shared among its siblings. */
const RENDERS = { iteration: 600, fewest: 100, most: 300 };

const DIVISION_OF_WORK =
  "After your edit, a numeric solver will tune the values of the whole script against the goal's pictures, " +
  "yours first. It cannot add or remove code. So get the structure right: the objects, lights, nodes and links " +
  "that the goal needs. Rough values are enough. Write each as a plain number where it is used.";

/** Siblings with one prompt tend to write one edit, which tuning then takes to the same values. */
const APPROACHES = [
  "Go for the largest difference that no change of values could remove. If there is none, change values.",
  "Look for something that the goal has and the current scene lacks, and add it.",
  "Look for something of the wrong kind, or that the goal lacks, and replace or remove it.",
  "Pass over the most obvious explanation of the difference, and try the next most likely.",
];

/** The model decides the structure, and `tune` sets the values: first those that the model wrote, then all. */
export function createHybridGenerator(
  model: Generator,
  { minutes, seed }: { minutes: number | null; seed: number },
): Generator {
  const schedule = minutes === null ? null : new Schedule(minutes);
  return {
    async propose(request) {
      const { brief, parent, place, settings, signal } = request;
      // Siblings search side by side, each for as long as the iteration lasts.
      const secondsLeft = schedule?.secondsLeft(request, place.breadth);
      const tunable = brief.goal.length > 0;
      const hints = [...(tunable ? [DIVISION_OF_WORK] : []), ...approachFor(place), ...request.hints];
      const proposal = await model.propose({ ...request, hints });
      if (!("script" in proposal) || !tunable) return proposal;
      await request.enter("fit");
      const { views, error } = await request.render(proposal.script);
      if (error) return proposal;

      const renders = Math.min(
        RENDERS.most,
        Math.max(RENDERS.fewest, Math.floor(RENDERS.iteration / place.breadth)),
      );
      const { script, changes, reason } = await tune({
        script: proposal.script,
        start: parent.script,
        views,
        goal: brief.goal,
        settings,
        viewDistance: request.viewDistance,
        render: (text, options) => request.render(text, options),
        report: request.report,
        signal,
        seed,
        budget: secondsLeft ? { seconds: secondsLeft() } : { renders },
      });
      const note = `${proposal.note ?? ""}\nThen fit: ${reason ?? describeChanges(changes)}`.trim();
      return { ...proposal, script, note };
    },
  };
}

function approachFor({ slot, breadth }: ProposalRequest["place"]): string[] {
  if (breadth === 1) return [];
  return [
    `Yours is proposal ${slot + 1} of ${breadth}, which should all differ. ${APPROACHES[slot % APPROACHES.length]}`,
  ];
}

export const hybrid: GeneratorDefinition = {
  ...paper,
  name: "hybrid:",
  label: "Hybrid",
  summary: "The paper's generator writes the code, and fit sets its values.",
  options: [...paper.options, "minutes"],
  create: (setup) => createHybridGenerator(paper.create(setup), setup.config),
};

export const hybridWithRepair: GeneratorDefinition = {
  ...hybrid,
  name: "hybrid:repair:",
  label: "Hybrid, with repair",
  summary: "As Hybrid, but a script that fails goes back to the code editor once.",
  create: (setup) => createHybridGenerator(repair.create(setup), setup.config),
};
