import type { Random } from "../../../support/random.ts";
import { minimiseOver } from "../least-squares/descent.ts";
import { type Bands, difference, energy, products, total } from "../loss/bands.ts";
import type { Objective, Sample } from "../problem/objective.ts";
import { coordinateOf, moved, type Point } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { clamp, isSmooth, prior, quantityOf, spreadOf, type Variable } from "../problem/variables.ts";

const MOST_PICKS = 6;
/** How many of the most promising parameters are rendered for each pick. */
const TRIED = 4;
/** A pick must reduce the loss below this share. */
const LEAST_GAIN = 0.85;
/** How far a probe's effect is extrapolated, in multiples of its step. */
const REACH = 2;

/** Renders at distant values of one variable. */
export interface Probes {
  variable: Variable;
  samples: Sample[];
}

/** What one probe did to the pictures. */
interface Atom {
  variable: Variable;
  step: number;
  effect: Bands;
}

/**
 * Probes each variable on both sides, at the typical distance of a wrong value. A colour is linear, and gets one probe.
 */
export function probeFar(
  objective: Objective,
  variables: Variable[],
  { point }: Sample,
  random: Random,
): Promise<Probes[]> {
  const probe = async (variable: Variable): Promise<Probes> => {
    const here = coordinateOf(point, variable);
    const length = Math.max(variable.increment, spreadOf(variable) * random.uniform(0.9, 1.3));
    const room = (step: number) => Math.abs(clamp(here + step, variable.low, variable.high) - here);
    const [wide = 0, narrow = 0] = [-length, length].sort((a, b) => room(b) - room(a));
    // At a bound, both probes go in the same direction.
    const steps = [wide, room(narrow) < length / 10 ? 2 * wide : narrow];
    const samples = await Promise.all(
      steps
        .slice(0, quantityOf(variable) === "colour" ? 1 : 2)
        .map((step) => objective.evaluate(moved(point, [[variable, step]]))),
    );
    return { variable, samples: samples.filter((sample) => sample !== null) };
  };
  return Promise.all(variables.map(probe));
}

/**
 * Orthogonal matching pursuit (Pati, Rezaiifar and Krishnaprasad, 1993) with long steps. Each pick changes the one
 * parameter that explains most of the error, so that several right values cannot compensate for a wrong one. Returns
 * the sample after each pick.
 */
export async function forwardSelection(problem: Problem, probes: Probes[], start: Sample): Promise<Sample[]> {
  const atoms = probes.flatMap(({ variable, samples }) =>
    samples.map((sample): Atom => {
      const step = coordinateOf(sample.point, variable) - coordinateOf(start.point, variable);
      return { variable, step, effect: difference(sample.bands, start.bands) };
    }),
  );
  const picked: Variable[] = [];
  const path: Sample[] = [];
  for (let base = start; path.length < MOST_PICKS; path.push(base)) {
    const trials = candidates(atoms, picked, base).slice(0, TRIED);
    const samples = await Promise.all(
      trials.flatMap(({ variables, points }) =>
        points.map(async (point) => ({ variables, sample: await problem.objective.evaluate(point) })),
      ),
    );
    const [best] = samples.sort((a, b) => (a.sample?.loss ?? Infinity) - (b.sample?.loss ?? Infinity) || 0);
    if (!best?.sample || best.sample.loss >= base.loss) break;
    picked.push(...best.variables);
    const reached = await minimiseOver(problem, picked, best.sample, 2);
    if (reached.loss > LEAST_GAIN * base.loss) break;
    base = reached;
  }
  return path;
}

/** Sorted by predicted gain. A colour's channels count as one candidate. */
function candidates(atoms: Atom[], picked: Variable[], base: Sample) {
  const groups = new Map<unknown, { atom: Atom; factor: number; gain: number }[]>();
  for (const atom of atoms.filter(({ variable }) => !picked.includes(variable))) {
    const isColour = quantityOf(atom.variable) === "colour";
    const [slope, size] = [total(products(atom.effect, base.residual)), energy(atom.effect)];
    const factor = isColour ? -slope / size || 0 : clamp(-slope / size || 0, 0, REACH);
    const gain = -factor * (2 * slope + factor * size) * prior(atom.variable) ** 0.15;
    const key = isColour ? atom.variable.parameter : atom;
    groups.set(key, [...(groups.get(key) ?? []), { atom, factor, gain }]);
  }
  return [...groups.values()]
    .map((parts) => {
      const variables = parts.map(({ atom }) => atom.variable);
      const at = (scaled: boolean): Point =>
        moved(
          base.point,
          parts.map(({ atom, factor }) => [atom.variable, atom.step * (scaled ? factor : 1)] as const),
        );
      return {
        variables,
        points: variables.every(isSmooth) ? [at(true)] : [at(true), at(false)],
        gain: parts.reduce((sum, { gain }) => sum + gain, 0),
      };
    })
    .filter(({ gain }) => gain > 0)
    .sort((a, b) => b.gain - a.gain);
}
