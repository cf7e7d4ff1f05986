import { parser } from "@lezer/python";
import type { Cause } from "../../bridge/protocol/explanation.ts";
import { explain } from "../../bridge/scoring/explain/explain.ts";
import type { Scene } from "../../bridge/scoring/scene.ts";
import type { Random } from "../../bridge/support/random.ts";
import { beyondRange, PLANTED, type Planted, TRAPS, targetOf } from "./traps.ts";

const SETTINGS = { resolution: 48, samples: 4, denoise: false };

export interface Outcome {
  planted: Planted | "sound";
  /** A planted fault got its cause on its line and no other, or a sound edit got none. */
  isRight: boolean;
  what: string;
  causes: Cause[];
}

/** Edits a number of the start script by seed: once as it is, and then with faults planted around it. */
export class SeededEdits {
  readonly outcomes: Outcome[] = [];
  /** Of each explanation that had to trace its script. */
  readonly seconds: number[] = [];
  readonly #random: Random;

  constructor(random: Random) {
    this.#random = random;
  }

  async plantIn(scene: Scene, { numbers, faults }: { numbers: number; faults: number }): Promise<void> {
    const start = scene.task.startScript;
    for (const { from, to } of this.#random.shuffled(numbersIn(start)).slice(0, numbers)) {
      const withNumber = (number: number) => start.slice(0, from) + number + start.slice(to);
      const value = Number((Number(start.slice(from, to)) * 0.6 || 0.4).toPrecision(3));
      const line = start.slice(0, from).split("\n").length;
      const changes = await this.trySound(scene, withNumber(value), `line ${line}`);
      const targets = changes.flatMap((change) => targetOf(change) ?? []);
      if (targets.length === 0 || targets.length < changes.length) continue;

      const plant = (kind: Planted): { against: string; script: string } | null => {
        if (kind === "clamped") {
          const [beyond = null] = targets
            .filter(({ after }) => [after].flat().includes(value))
            .map(beyondRange);
          return beyond === null || start[from - 1] === "-"
            ? null
            : { against: start, script: withNumber(beyond) };
        }
        // Only what is reached through an object can be shared against the author's intent.
        if (kind === "shared" && !/\w(?<!bpy)\]?\.data\./.test(start)) return null;
        const traps = targets.map((target) => TRAPS[kind](target, this.#random));
        const tail = `\n${traps.join("\n")}\n`;
        return traps.includes(false) ? null : { against: start + tail, script: withNumber(value) + tail };
      };
      const count = (kind: Planted) => this.outcomes.filter(({ planted }) => planted === kind).length;
      let left = faults;
      for (const kind of this.#random.shuffled(PLANTED).sort((a, b) => count(a) - count(b))) {
        const scripts = left > 0 && plant(kind);
        const { causes, error } = scripts ? await this.#explain(scene, scripts) : { causes: [], error: true };
        // The trap does not fit this value.
        if (error) continue;
        const isRight = causes.length === 1 && causes[0]?.kind === kind && causes[0].line === line;
        const what = `${scene.task.info.id} line ${line}: ${changes.map(({ path }) => path)}`;
        this.outcomes.push({ planted: kind, isRight, what, causes });
        left--;
      }
    }
  }

  /** An accused edit that changes no pixel was not sound after all, and is not counted. Returns its changes. */
  async trySound(scene: Scene, script: string, where: string) {
    const against = scene.task.startScript;
    const { changes, causes, error } = await this.#explain(scene, { script, against });
    const picture = async (one: string) => {
      const { views } = await scene.render(one, {
        settings: SETTINGS,
        cameras: scene.task.info.inputCameras,
      });
      return views.map(({ image }) => image).join();
    };
    const isVain =
      causes.length > 0 ? (await picture(script)) === (await picture(against)) : changes.length === 0;
    if (error || isVain) return [];
    this.outcomes.push({
      planted: "sound",
      isRight: causes.length === 0,
      what: `${scene.task.info.id} ${where}`,
      causes,
    });
    return causes.length === 0 ? changes : [];
  }

  async #explain(scene: Scene, scripts: { script: string; against: string }) {
    const began = performance.now();
    const explanation = await explain(scene, {
      ...scripts,
      settings: SETTINGS,
      cameras: scene.task.info.inputCameras,
    });
    this.seconds.push((performance.now() - began) / 1000);
    return explanation;
  }
}

/** Whole numbers are mostly indices and counts, but the value of a shape key is often written as one. */
function numbersIn(script: string): { from: number; to: number }[] {
  const found: { from: number; to: number }[] = [];
  parser.parse(script).iterate({
    enter({ name, from, to }) {
      const isValue = script.slice(from, to).includes(".") || script.slice(0, from).endsWith(".value = ");
      if (name === "Number" && isValue) found.push({ from, to });
    },
  });
  return found;
}
