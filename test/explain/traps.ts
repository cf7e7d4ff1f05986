import type { Change } from "../../bridge/protocol/explanation.ts";
import type { Random } from "../../bridge/support/random.ts";

/** A change as Python: the struct that holds the value, and the property's name. */
interface Target extends Change {
  owner: string;
  property: string;
  node: string | null;
}

export function targetOf(change: Change): Target | null {
  const { path, before } = change;
  if (typeof before !== "number" && !Array.isArray(before)) return null;
  const python = `bpy.data.${path}`
    .replace(/^(bpy\.data\.(?:materials|worlds)\[".*?"\])\.nodes/, "$1.node_tree.nodes")
    .replace(/puts\[[^\]]*\]$/, "$&.default_value");
  const [, owner = "", property = ""] = /^(.*)\.(\w+)$/.exec(python) ?? [];
  return { ...change, owner, property, node: /^.*\.nodes\[".*?"\]/.exec(python)?.[0] ?? null };
}

const held = ({ before }: Target) => JSON.stringify([before].flat());
const eachObject = ({ objects }: Target, action: string) =>
  `for trapped in map(bpy.data.objects.get, ${JSON.stringify(objects)}):\n    ${action}`;

/** The kinds of cause that can be planted around one value. Tests of their own cover the others. */
export const PLANTED = [
  ...(["overwritten", "linked", "animated", "driven", "clamped"] as const),
  ...(["disconnected", "unused", "hidden", "out-of-view", "shared"] as const),
];
export type Planted = (typeof PLANTED)[number];

type Trap = (target: Target, random: Random) => string | false;

/** Code that, at the end of both scripts, makes an edit of the target vain. False where it does not apply. */
export const TRAPS: Record<Exclude<Planted, "clamped">, Trap> = {
  overwritten: ({ owner, property, before }) => `${owner}.${property} = ${JSON.stringify(before)}`,
  linked: ({ owner }) =>
    /\.inputs\[[^\]]*\]$/.test(owner) &&
    `trapped = ${owner}
trapped.id_data.links.new(trapped.id_data.nodes.new("ShaderNodeValue").outputs[0], trapped)`,
  animated: (target) => `trapped = ${target.owner}
path, block = trapped.path_from_id("${target.property}"), trapped.id_data
animation = block.animation_data or block.animation_data_create()
action = animation.action = animation.action or bpy.data.actions.new("Trap")
for index, value in enumerate(${held(target)}):
    if bpy.app.version < (4, 4):
        curve = action.fcurves.new(path, index=index)
    else:
        curve = action.fcurve_ensure_for_datablock(block, path, index=index)
    curve.keyframe_points.insert(1, value)`,
  driven: (target, random) =>
    /^objects\["[^"]*"\]\.location$/.test(target.path) && random.chance(0.5)
      ? `${target.owner}.constraints.new("COPY_LOCATION").target = bpy.data.objects.new("Anchor", None)`
      : `curves = ${target.owner}.driver_add("${target.property}")
for curve, value in zip(curves if isinstance(curves, list) else [curves], ${held(target)}):
    curve.driver.expression = str(value)`,
  disconnected: ({ node }, random) =>
    node !== null &&
    (random.chance(0.3)
      ? `${node}.mute = True`
      : `for output in list(${node}.outputs.values()):
    for link in output.links:
        output.id_data.links.remove(link)`),
  unused: ({ path }) => {
    const [block, kind] = /^(materials|node_groups)\[".*?"\]/.exec(path) ?? [];
    const other = kind === "materials" ? '"Other"' : `"Other", bpy.data.${block}.bl_idname`;
    return block !== undefined && `bpy.data.${block}.user_remap(bpy.data.${kind}.new(${other}))`;
  },
  hidden: (target, random) =>
    target.objects.length > 0 &&
    (random.chance(0.5)
      ? eachObject(target, "trapped.hide_render = True")
      : `attic = bpy.data.collections.new("Attic")
bpy.context.scene.collection.children.link(attic)
attic.hide_render = True
${eachObject(target, "[home.objects.unlink(trapped) for home in trapped.users_collection], attic.objects.link(trapped)")}`),
  "out-of-view": (target) =>
    target.objects.length > 0 &&
    eachObject(
      target,
      `assert trapped.type != "LIGHT"
    if not trapped.parent or trapped.parent.name not in ${JSON.stringify(target.objects)}:
        trapped.delta_location = (0, 0, -400)`,
    ),
  shared: (target) =>
    /^objects\["[^"]*"\]\.data\./.test(target.path) &&
    eachObject(target, "bpy.context.scene.collection.objects.link(trapped.copy())"),
};

/** A number beyond the target's range, where the range is known. */
export function beyondRange({ path }: Target): number | null {
  if (/key_blocks.*\.value$/.test(path)) return 25;
  if (/\.position$|Principled.*"(Roughness|Metallic)"\]$/.test(path)) return 1.8;
  return /\.data\.(color|size|shadow_soft_size|angle)$|"(Base )?Color\d?"\]$|\]\.color$/.test(path)
    ? -0.5
    : null;
}
