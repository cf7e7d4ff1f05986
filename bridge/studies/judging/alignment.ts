import type { Agreement, Alignment } from "../../protocol/judging.ts";
import { memo } from "../../support/async.ts";
import { Random } from "../../support/random.ts";

const RESAMPLES = 2000;

export interface Judgment {
  pair: string;
  judge: string;
  kind: "human" | "model";
  choice: string;
}

interface Tally {
  agreed: number;
  comparisons: number;
}

/** The paper's alignment rates (section 4.2.2), pooled over every two answers to one pair. */
export function alignmentOf(judgments: Judgment[], seed = 0): Alignment {
  // Sorted, so that the intervals do not depend on the order of a file's rows.
  const pairs = [...groupBy(judgments, "pair")].sort(([a], [b]) => (a < b ? -1 : 1));
  const amongPeople: Tally[] = [];
  const withModel = new Map<string, Tally[]>();
  for (const [, answers] of pairs) {
    const people = answers.filter(({ kind }) => kind === "human");
    const machines = answers.filter(({ kind }) => kind === "model");
    amongPeople.push(among(people));
    for (const [model, own] of groupBy(machines, "judge")) {
      const agreed = own.flatMap(({ choice }) => people.filter((person) => person.choice === choice)).length;
      memo(withModel, model, () => []).push({ agreed, comparisons: own.length * people.length });
    }
  }
  const human = pool(amongPeople, seed);
  const models = [...withModel.keys()]
    .sort()
    .map((name) => [name, pool(withModel.get(name) ?? [], seed)] as const);
  return {
    human: human.rate,
    models: Object.fromEntries(models.map(([name, { rate }]) => [name, rate])),
    details: { human, models: Object.fromEntries(models) },
    bootstrap: { resamples: RESAMPLES, seed },
  };
}

/** Two answers by the same person are not compared with each other. */
function among(people: Judgment[]): Tally {
  const all = couples(people);
  const own = sum([...groupBy(people, "judge").values()].map(couples));
  return { agreed: all.agreed - own.agreed, comparisons: all.comparisons - own.comparisons };
}

function couples(answers: Judgment[]): Tally {
  const count = ({ length }: Judgment[]): number => (length * (length - 1)) / 2;
  const alike = [...groupBy(answers, "choice").values()];
  return { agreed: alike.reduce((total, group) => total + count(group), 0), comparisons: count(answers) };
}

function pool(tallies: Tally[], seed: number): Agreement {
  const used = tallies.filter(({ comparisons }) => comparisons > 0);
  const total = sum(used);
  return {
    rate: used.length > 0 ? total.agreed / total.comparisons : null,
    interval: used.length > 1 ? bootstrap(used, seed) : null,
    ...total,
    pairs: used.length,
  };
}

/** Resamples whole pairs, because the comparisons within one are not independent. */
function bootstrap(tallies: Tally[], seed: number): Agreement["interval"] {
  const random = new Random(seed, "alignment");
  const rates = Float64Array.from({ length: RESAMPLES }, () => {
    const { agreed, comparisons } = sum(tallies.map(() => random.pick(tallies)));
    return agreed / comparisons;
  }).sort();
  const tail = RESAMPLES * 0.025;
  return [rates[tail] ?? 0, rates[RESAMPLES - 1 - tail] ?? 1];
}

function sum(tallies: Tally[]): Tally {
  const total = { agreed: 0, comparisons: 0 };
  for (const { agreed, comparisons } of tallies) {
    total.agreed += agreed;
    total.comparisons += comparisons;
  }
  return total;
}

export function groupBy(judgments: Judgment[], column: keyof Judgment): Map<string, Judgment[]> {
  const groups = new Map<string, Judgment[]>();
  for (const judgment of judgments) memo(groups, judgment[column], () => []).push(judgment);
  return groups;
}
