import { z } from "zod";

const Rgb = z.tuple([z.number(), z.number(), z.number()]);
/** Object to world, column-major, in Blender's axes (Z up) and units. */
const Matrix = z.array(z.number()).length(16);
/** Byte offset from the start of the data section, and element count. */
const Span = z.tuple([z.number().int(), z.number().int()]);

const Instance = z.object({
  /** The scene object that this piece belongs to; for an instanced piece, its instancer. */
  name: z.string(),
  /** The top of that object's parent chain: what a person would pick up and move. */
  root: z.string(),
  mesh: z.number().int(),
  matrix: Matrix,
});

const Light = z.object({
  name: z.string(),
  type: z.enum(["POINT", "SUN", "SPOT", "AREA"]),
  color: Rgb,
  energy: z.number(),
  /** Side of an area light, cone angle of a spot in radians, otherwise the radius. */
  size: z.number(),
  matrix: Matrix,
});

const Camera = z.object({
  name: z.string(),
  /** Radians. */
  fov: z.number(),
  /** The side that `fov` spans. `AUTO`, or absent, is the longer one. */
  fit: z.enum(["AUTO", "HORIZONTAL", "VERTICAL"]).optional(),
  matrix: Matrix,
});

/** Something that renders and has no surface to export. */
const Unmeshed = z.object({
  name: z.string(),
  /** Such as "volume". */
  kind: z.string(),
  /** Equal for equal place, bounds and source file. */
  hash: z.string(),
});

const Header = z.object({
  meshes: z.array(
    z.object({ hash: z.string(), positions: Span, indices: Span, materials: Span, colors: z.array(Rgb) }),
  ),
  instances: z.array(Instance),
  lights: z.array(Light),
  cameras: z.array(Camera),
  unmeshed: z.array(Unmeshed).optional(),
});

export interface Mesh {
  /** Equal for meshes with equal positions and indices. */
  hash: string;
  positions: Float32Array;
  /** Three a triangle. */
  indices: Uint32Array;
  /** One a triangle: an index into `colors`. */
  materials: Uint32Array;
  /** The base colour of each material slot, linear RGB. Never empty. */
  colors: [number, number, number][];
}

/** All that Cycles would render, after modifiers, shape keys and instancing. Hair and points are meshes too. */
export interface SceneGeometry {
  meshes: Mesh[];
  instances: z.infer<typeof Instance>[];
  lights: z.infer<typeof Light>[];
  cameras: z.infer<typeof Camera>[];
  unmeshed?: z.infer<typeof Unmeshed>[] | undefined;
}

/** What a `Uint8Array` offers, and a blob that is read only in part. */
export interface Bytes {
  subarray(start: number, end: number): Uint8Array;
}

/** A `.geo` blob is a little-endian uint32 header length, the JSON header, then the data. */
export function readGeometryHeader(bytes: Bytes) {
  const dataStart = 4 + new DataView(new Uint8Array(bytes.subarray(0, 4)).buffer).getUint32(0, true);
  const header = Header.parse(JSON.parse(new TextDecoder().decode(bytes.subarray(4, dataStart))));
  return { header, dataStart };
}

/** All that comes before the data. */
export function encodeGeometryHeader(header: z.infer<typeof Header>): Uint8Array {
  const bytes = new TextEncoder().encode(`    ${JSON.stringify(header)}`);
  new DataView(bytes.buffer).setUint32(0, bytes.length - 4, true);
  return bytes;
}

/** A mesh's numbers are read on first use. Chamfer distance needs only the meshes that changed. */
export function decodeGeometry(bytes: Bytes): SceneGeometry {
  const { header, dataStart } = readGeometryHeader(bytes);
  // Copied, because a view into a Node Buffer need not be aligned.
  const copy = ([offset, count]: z.infer<typeof Span>) =>
    new Uint8Array(bytes.subarray(dataStart + offset, dataStart + offset + 4 * count)).buffer;
  const meshes = header.meshes.map(({ hash, colors, ...spans }): Mesh => {
    const read: Partial<Mesh> = {};
    return {
      hash,
      colors,
      get positions() {
        read.positions ??= new Float32Array(copy(spans.positions));
        return read.positions;
      },
      get indices() {
        read.indices ??= new Uint32Array(copy(spans.indices));
        return read.indices;
      },
      get materials() {
        read.materials ??= new Uint32Array(copy(spans.materials));
        return read.materials;
      },
    };
  });
  return { ...header, meshes };
}
