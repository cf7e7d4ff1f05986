import { heading as wayOf } from "../../kit/wording.ts";
import { some, stepBetween } from "../draws.ts";
import type { Step } from "../script/step.ts";
import { drawHeading, freePlace, type Thing } from "../stage.ts";
import type { TaskGenerator } from "./family.ts";

/** These look the same from every side, so no picture shows their heading. */
const ROUND = ["Apple", "Vase", "Bottle", "Lamp", "Pine", "Barrel"];

function stepOf(action: "place" | "duplicate", { name, location, heading }: Thing): Step {
  return { action, name, values: { location, degrees: heading } };
}

export const placement: TaskGenerator = {
  framing: { things: [5, 6], radius: 0.42 },
  drawStart(random, { layout, things }, difficulty) {
    const listed = some(random, things, difficulty === "hard" ? 3 : things.length);
    const unlisted = things.filter((thing) => !listed.includes(thing));
    return {
      steps: listed.map((thing) => stepOf("place", thing)),
      notes: [`Objects in the scene: ${things.map(({ name }) => name).join(", ")}.`],
      drawGoal(random) {
        const moved = [
          ...some(random, listed, { easy: 1, medium: 3, hard: 1 }[difficulty]),
          ...some(random, unlisted, 2),
        ];
        const standing = things.filter((thing) => !moved.includes(thing));
        const elsewhere = (thing: Thing): Thing => {
          const location = freePlace(random, layout, thing.radius, [...standing, thing]);
          const heading = ROUND.includes(thing.name) ? thing.heading : drawHeading(random);
          const after = { ...thing, location, heading };
          standing.push(after);
          return after;
        };
        const moves = new Map(moved.map((thing) => [thing, elsewhere(thing)]));
        const copies = difficulty === "hard" ? [elsewhere(random.pick(things))] : [];
        const placed = [...new Set([...listed, ...moved])].map((thing) => moves.get(thing) ?? thing);
        return {
          steps: [
            ...placed.map((thing) => stepOf("place", thing)),
            ...copies.map((thing) => stepOf("duplicate", thing)),
          ],
          clauses: [
            ...[...moves].map(
              ([{ name, location }, after]) =>
                `the ${name.toLowerCase()} moves ${wayOf(stepBetween(location, after.location))}`,
            ),
            ...copies.map(({ name }) => `there is a second ${name.toLowerCase()}`),
          ],
        };
      },
    };
  },
};
