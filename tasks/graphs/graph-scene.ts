import { readFileSync } from "node:fs";
import type { Difficulty } from "../../bridge/protocol/task.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import type { Random } from "../../bridge/support/random.ts";
import type { BaseScene, Instance } from "../instance.ts";
import { sentence } from "../kit/wording.ts";
import type { Knob } from "./knob.ts";

/**
 * A base scene whose script is a node graph. `<family>/<name>.py` builds the scene, and
 * `<family>/<name>.py.tmpl` is the script: `{{knob}}` stands for a literal, and the lines between
 * `#if feature` and `#end` are nodes that a script may lack.
 */
export interface Graph {
  family: "material" | "geometry";
  name: string;
  title: string;
  /** Values that change much of the picture. Every goal without new nodes changes one, by turns. */
  major: Record<string, Knob>;
  minor: Record<string, Knob>;
  /** What each feature adds, in words. */
  features: Record<string, string>;
}

interface Level {
  /** The least and most values that change. */
  changes: [number, number];
  /** How far each goes, as a share of its range. */
  reach: [number, number];
  /** The chance of each feature being in both scripts, which makes the graph longer. */
  features: number;
}

const LEVELS: Record<Difficulty, Level> = {
  easy: { changes: [1, 2], reach: [0.45, 0.6], features: 0.2 },
  medium: { changes: [3, 4], reach: [0.5, 0.7], features: 0.35 },
  hard: { changes: [5, 7], reach: [0.6, 0.85], features: 0.55 },
};

/** The instances of a scene whose goals add its first, second and third feature. */
const STRUCTURE_INDICES = [4, 7, 9];
/** How many changed values a new feature counts for. */
const FEATURE_WEIGHT = 3;

export function graphScene(graph: Graph): BaseScene {
  return {
    title: graph.title,
    module: `${graph.family}.${graph.name}`,
    cameras: ["Camera1", "Camera2", "Camera3"].slice(0, graph.family === "geometry" ? 3 : 2),
    instance: (random, difficulty, index) => drawInstance(graph, random, difficulty, index),
  };
}

function drawInstance(graph: Graph, random: Random, difficulty: Difficulty, index: number): Instance {
  const level = LEVELS[difficulty];
  const added = Object.entries(graph.features)[STRUCTURE_INDICES.indexOf(index)];
  const kept = Object.keys(graph.features).filter(
    (name) => random.chance(level.features) && name !== added?.[0],
  );

  const knobs = { ...graph.major, ...graph.minor };
  const majors = Object.keys(graph.major);
  const order = new Set([majors[index % majors.length], ...random.shuffled(Object.keys(knobs))]);
  const changed = [...order].slice(0, random.integer(...level.changes) - (added ? FEATURE_WEIGHT : 0));

  const start = new Map<string, string>();
  const goal = new Map<string, string>();
  const changes = added ? [added[1]] : [];
  for (const [name, knob] of Object.entries(knobs)) {
    const setting = knob(random, random.uniform(...level.reach));
    start.set(name, setting.start);
    goal.set(name, changed.includes(name) ? setting.goal : setting.start);
    if (changed.includes(name)) changes.push(setting.words);
  }

  const template = ["graphs/nodes", `${graph.family}/helpers`, `${graph.family}/${graph.name}`]
    .map(readTemplate)
    .join("\n\n");
  const sections = [graph.family, ...kept];
  return {
    startScript: fill(template, start, sections),
    goalScript: fill(template, goal, added ? [...sections, added[0]] : sections),
    description: sentence(changes),
    change: added ? "structure" : "values",
  };
}

function readTemplate(name: string): string {
  return readFileSync(packagePath("tasks", `${name}.py.tmpl`), "utf8").replaceAll("\r\n", "\n");
}

function fill(template: string, literals: Map<string, string>, features: string[]): string {
  return template
    .replace(/^#if (\w+)\n(.*?)^#end\n/gms, (_, name: string, lines: string) =>
      features.includes(name) ? lines : "",
    )
    .replace(/\{\{(\w+)\}\}/g, (_, name: string) => {
      const literal = literals.get(name);
      if (literal === undefined) throw new Error(`A script template names "${name}", which is not a knob.`);
      return literal;
    });
}
