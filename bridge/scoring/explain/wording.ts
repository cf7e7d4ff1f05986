import type { CauseKind } from "../../protocol/explanation.ts";
import type { Fate } from "../../protocol/trace.ts";

type Reason =
  | Fate["reason"]
  | ("discarded" | "uncalled" | "skipped" | "unread" | "clamped" | "out-of-view" | "shared")
  | ("put-back" | "baked" | "unseen-change" | "unseen-addition" | "same-value" | "no-value")
  | ("deletion" | "only-layout" | "floating" | "alpha" | "other-frames");

export interface Facts {
  /** The path of the edited value. */
  path?: string;
  /** Of what is at fault, or a list of objects. */
  name?: string;
  /** The kind and name of the data-block, such as `material "Paint"`. */
  block?: string;
  otherLine?: number;
  was?: string;
  value?: string;
  limit?: string;
}

const ROTATIONS: Record<string, string> = {
  QUATERNION: "rotation_quaternion",
  AXIS_ANGLE: "rotation_axis_angle",
};

/** For each reason its kind, what happened, and the remedy. */
export const WORDING: Record<Reason, (facts: Facts) => [kind: CauseKind, sentence: string, remedy: string]> =
  {
    overwritten: ({ path, otherLine }) => [
      "overwritten",
      `${path} is set again on line ${otherLine}, so this value is lost.`,
      `Edit line ${otherLine} instead, or remove it.`,
    ],
    removed: ({ path, otherLine }) => [
      "overwritten",
      `${path} is lost when line ${otherLine} removes what holds it.`,
      `Make the edit after line ${otherLine}, on what the script builds there.`,
    ],
    discarded: ({ otherLine }) => [
      "overwritten",
      `This value is set again on line ${otherLine}, before anything uses it.`,
      `Edit the value on line ${otherLine} instead, or remove it.`,
    ],
    linked: ({ path, name }) => [
      "linked",
      `${path} has a link from the node "${name}", so its own value is ignored.`,
      `Edit "${name}" instead, or remove the link.`,
    ],
    keyframe: ({ path }) => [
      "animated",
      `${path} is animated, so a keyframe replaces this value when the scene renders.`,
      "Call keyframe_insert after setting it, or clear the animation.",
    ],
    driver: ({ path }) => [
      "driven",
      `${path} has a driver, which replaces this value when the scene renders.`,
      "Edit what the driver reads, or call driver_remove first.",
    ],
    constraint: ({ path, name }) => [
      "driven",
      `${path} is overridden by the constraint "${name}".`,
      "Edit the constraint or its target, or mute it.",
    ],
    clamped: ({ path, value, limit }) => [
      "clamped",
      `${value} is outside the range of ${path}, and was cut to ${limit}.`,
      path?.includes(".key_blocks[")
        ? "Use a value within the range, or widen slider_min and slider_max first."
        : "Use a value within the range.",
    ],
    "no-output": ({ name, block }) => [
      "disconnected",
      `The node "${name}" of the ${block} reaches no output.`,
      "Link it to a node that does, or edit one that is in use.",
    ],
    muted: ({ name, block }) => [
      "disconnected",
      `The node "${name}" of the ${block} is muted.`,
      "Set its mute to False, or edit another node.",
    ],
    unavailable: ({ path }) => [
      "disconnected",
      `${path} is a socket that the node does not use with its present settings.`,
      "Set the socket that goes with the node's mode and data type.",
    ],
    "nodes-off": ({ block }) => [
      "disconnected",
      `The ${block} does not use its nodes.`,
      "Set its use_nodes to True.",
    ],
    unused: ({ block }) => [
      "unused",
      `Nothing in the scene uses the ${block}.`,
      "Assign it to something that renders, or edit the one that is in use.",
    ],
    "no-faces": ({ name, block }) => [
      "unused",
      `The ${block} is in a slot of "${name}" that no face uses.`,
      "Put it in the slot that the faces use, or set their material_index.",
    ],
    uncalled: ({ name }) => [
      "unused",
      `The function ${name} is never called.`,
      "Call it, or make the edit in code that runs.",
    ],
    skipped: ({ otherLine }) => [
      "unused",
      `This line never runs, because of the condition on line ${otherLine}.`,
      "Make the edit in code that runs.",
    ],
    unread: ({ name }) => [
      "unused",
      `Nothing that runs uses the variable ${name}.`,
      "Edit the value that the script does use.",
    ],
    "hidden-object": ({ name }) => [
      "hidden",
      `The edit is on "${name}", which is hidden from renders.`,
      "Set its hide_render to False, or edit an object that renders.",
    ],
    "hidden-collection": ({ name }) => [
      "hidden",
      `The edit is on "${name}", whose collection is hidden from renders or excluded.`,
      "Switch the collection on, or edit an object that renders.",
    ],
    "not-in-scene": ({ name }) => [
      "hidden",
      `The edit is on "${name}", which is not in the scene.`,
      "Add it with bpy.context.scene.collection.objects.link.",
    ],
    "hidden-modifier": ({ name }) => [
      "hidden",
      `The edit is on the modifier "${name}", which is switched off for renders.`,
      "Set its show_render to True.",
    ],
    "muted-key": ({ name }) => ["hidden", `The shape key "${name}" is muted.`, "Set its mute to False."],
    "out-of-view": ({ path, name }) => [
      "out-of-view",
      `No input camera shows the change to ${path}, on ${name}.`,
      "Edit something that is in view, or move it into view.",
    ],
    shared: ({ name, block }) => [
      "shared",
      `The ${block} is shared, so this edit also changed ${name}.`,
      "To change one object alone, give it its own copy first, with .copy().",
    ],
    "rotation-mode": ({ path, name }) => [
      "ignored",
      `${path} is not used while the rotation mode is ${name}.`,
      `Set ${ROTATIONS[name ?? ""] ?? "rotation_euler"} instead, or change rotation_mode first.`,
    ],
    "viewport-only": ({ path, name }) => [
      "ignored",
      `Only the viewport uses ${path}.`,
      `Set ${name} instead.`,
    ],
    "put-back": ({ name }) => [
      "ignored",
      `The task fixes its render settings and cameras, so the change to ${name} is undone before the render.`,
      "Edit the objects, lights or materials instead.",
    ],
    alpha: ({ path }) => [
      "ignored",
      `Only the fourth number of ${path} changes, and the node does not use it.`,
      "Change the first three, or set the shader's Alpha input for transparency.",
    ],
    "other-frames": () => [
      "no-effect",
      "This line changes keyframes, but the frame that is rendered looks the same.",
      "Change the value that holds at that frame.",
    ],
    baked: ({ path, name }) => [
      "baked",
      `${path} feeds "${name}", whose frames are read from its bake or cache, and are not worked out again.`,
      "Delete the bake and bake again after the edit, or edit something that comes after it.",
    ],
    "unseen-change": ({ path, was, value }) => [
      "no-effect",
      `This line has no effect on the input views, although ${path} goes from ${was} to ${value}.`,
      "Look for what keeps it from showing, such as a weight of 0 or a mode that does not use it.",
    ],
    "unseen-addition": ({ path }) => [
      "no-effect",
      `This line has no effect on the input views, although it adds ${path}.`,
      "Look for what keeps it from showing, such as a strength of 0 or something in front of it.",
    ],
    "same-value": ({ path, value }) => [
      "no-effect",
      `This line has no effect: ${path} ends as ${value} with or without the edit.`,
      "Give it another value, after any line that sets it too.",
    ],
    "no-value": () => [
      "no-effect",
      "This line has no effect: the edit changes no value that renders.",
      "Edit a line that sets an object, a light or a material.",
    ],
    deletion: ({ value }) => [
      "no-effect",
      `Taking out line ${value} of the earlier script has no effect on the input views.`,
      "To change a value, set it: without that line it is as the scene or another line leaves it.",
    ],
    floating: ({ name }) => [
      "floating",
      `All or part of ${name} floats: it does not touch the rest of the object.`,
      "Move it until they overlap, or add what holds it.",
    ],
    "only-layout": () => [
      "no-effect",
      "The edit has no effect: the scripts differ only in comments or in how the code is written.",
      "Change a value in the code.",
    ],
  };

const MOST_NAMES = 12;

export function listNames(names: string[]): string {
  const quoted = names.slice(0, MOST_NAMES).map((name) => `"${name}"`);
  const more = names.length > MOST_NAMES ? [`${names.length - MOST_NAMES} more`] : [];
  return new Intl.ListFormat("en-GB").format([...quoted, ...more]);
}
