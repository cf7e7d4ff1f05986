import type { Random } from "../../../bridge/support/random.ts";

const SUBJECT = 'import bpy\nsubject = next(item for item in bpy.data.objects if item.type == "MESH")\n';

/** Ways to put about `count` values into a script, none of which shows. Each is lines for the script's beginning. */
export function idleLines(random: Random, count: number): Record<string, string> {
  const number = (low = 0.1, high = 0.9) => random.uniform(low, high).toFixed(3);
  const word = () => Array.from({ length: 8 }, () => random.pick([..."bcdfgklmpstv"])).join("");
  const repeat = (times: number, line: (i: number) => string) =>
    Array.from({ length: times }, (_, i) => `${line(i)}\n`).join("");
  const kinds: Record<string, (values: number) => string> = {
    "unused variables": (values) => repeat(values, () => `${word()} = ${number()}`),
    "custom properties": (values) => repeat(values, () => `subject["${word()}"] = ${number()}`),
    overwritten: (values) =>
      `kept = subject.scale.copy()\n${repeat(values, () => `subject.scale.x = ${number()}`)}subject.scale = kept\n`,
    "out of view": (values) =>
      repeat(
        values / 4,
        (i) => `crate${i} = bpy.data.objects.new("Crate", subject.data)
bpy.context.scene.collection.objects.link(crate${i})
crate${i}.location = (${number(-5, 5)}, ${number(-5, 5)}, ${number(-90, -60)})
crate${i}.rotation_euler.z = ${number()}`,
      ),
    "unused materials": (values) =>
      repeat(
        values / 4,
        (i) => `spare = bpy.data.materials.new("Spare ${i}")
spare.diffuse_color = (${number()}, ${number()}, ${number()}, 1)
spare.roughness = ${number()}`,
      ),
  };
  const all = Object.entries(kinds);
  const mixed = all.map(([, lines]) => lines(count / all.length)).join("");
  return {
    ...Object.fromEntries(all.map(([kind, lines]) => [kind, SUBJECT + lines(count)])),
    mixed: SUBJECT + mixed,
  };
}
