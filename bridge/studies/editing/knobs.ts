import type { Drive, Knob, NumberKnob, Pose } from "../../protocol/knob.ts";
import { wordsOf } from "../../python/context.ts";
import { findParameters, type NumericParameter, type Parameter } from "../../python/parameters.ts";

const LONGEST_HEADING = 60;

/** A script's literals as controls. `poses` are what the script left, and tie literals to the objects they place. */
export function findKnobs(script: string, poses: Pose[]): Knob[] {
  const lines = script.split("\n");
  const parameters = findParameters(script);
  // Positions share one range, so that any object can be slid to where another stands.
  const reach = Math.max(1, ...parameters.flatMap((each) => (isPlace(each) ? each.value.map(Math.abs) : [])));
  const knobs = parameters.map((parameter): Knob => {
    const { label, spans, line, named } = parameter;
    const placed = { label, spans, minor: !named, group: parameter.group ?? headingAbove(lines, line) };
    if (parameter.kind === "boolean") return { ...placed, kind: "boolean", value: parameter.value };
    if (parameter.kind === "choice")
      return { ...placed, kind: "choice", value: parameter.value, options: parameter.options };
    const { value, quantity } = parameter;
    const far = Math.ceil(1.5 * reach);
    const range: NumberKnob["range"] = isPlace(parameter) ? [-far, far] : parameter.range;
    const group = quantity === "shape-key" ? "Shape keys" : placed.group;
    return { ...placed, group, kind: kindOf(parameter), value, range };
  });
  for (const pose of poses) tie(knobs, pose, poses);
  return knobs;
}

function isPlace(parameter: Parameter): parameter is NumericParameter & { kind: "vector" } {
  return parameter.kind === "vector" && parameter.quantity === "position";
}

function kindOf({ kind, quantity }: NumericParameter): NumberKnob["kind"] {
  if (quantity === "degrees" || quantity === "radians") return quantity;
  return kind === "colour" || kind === "count" ? kind : "number";
}

/** A bare variable belongs under the nearest comment, as far as its first colon or full stop. */
function headingAbove(lines: string[], line: number): string {
  const above = lines.slice(0, line);
  const last = above.findLastIndex((text) => text.startsWith("#"));
  const first = above.findLastIndex((text, index) => index < last && !text.startsWith("#")) + 1;
  const heading = last < 0 ? "" : (/^#+([^:.]*)/.exec(above[first] ?? "")?.[1] ?? "").trim();
  return heading && heading.length <= LONGEST_HEADING ? heading : "General";
}

/** A literal drives an object if it equals the object's final value, and the match is unambiguous. */
function tie(knobs: Knob[], pose: Pose, poses: Pose[]): void {
  const free = knobs.filter((knob): knob is NumberKnob => "range" in knob && !knob.drives);
  const drive = (knob: NumberKnob | undefined, part: Drive["part"]): void => {
    if (knob) knob.drives = { object: pose.name, part };
  };
  const places = free.filter(
    ({ kind, label, value }) => kind === "number" && /loc|pos/i.test(label) && near(value, pose.location),
  );
  const alone =
    places.length === 1 && poses.filter(({ location }) => near(location, pose.location)).length === 1;
  const place = alone ? places[0] : places.findLast(({ group }) => wordsOf(group) === wordsOf(pose.name));
  drive(place, "location");

  const { rotation } = pose;
  if (!rotation) return;
  const own = free.filter(({ group }) => wordsOf(group) === wordsOf(place?.group ?? pose.name));
  const turns = (angles: number[]) => (knob: NumberKnob) => {
    const radians = knob.value.map((angle) => (knob.kind === "degrees" ? (angle * Math.PI) / 180 : angle));
    const isAngle = knob.kind === "degrees" || knob.kind === "radians";
    return isAngle && /^(rot|yaw|heading)(?!.* [xy]$)/i.test(knob.label) && near(radians, angles);
  };
  const whole = own.findLast(turns(rotation));
  const target = own.findLast(({ label, value }) => /target|aim|look/i.test(label) && value.length === 3);
  if (whole) drive(whole, "rotation");
  else if (place && target && aimsAt(pose, target.value)) drive(target, "target");
  else drive(own.findLast(turns([rotation[2]])), "turn");
}

/** Whether the object's own -Z points there, as a light's does. */
function aimsAt({ location, rotation }: Pose, target: number[]): boolean {
  const [x = 0, y = 0, z = 0] = rotation ?? [];
  const { sin, cos } = Math;
  const back = [
    cos(z) * sin(y) * cos(x) + sin(z) * sin(x),
    sin(z) * sin(y) * cos(x) - cos(z) * sin(x),
    cos(y) * cos(x),
  ];
  const away = location.map((value, axis) => value - (target[axis] ?? 0));
  return near(
    away.map((value) => value / Math.hypot(...away)),
    back,
  );
}

function near(a: number[], b: number[]): boolean {
  return a.length === b.length && a.every((value, index) => Math.abs(value - (b[index] ?? 0)) < 1e-3);
}
