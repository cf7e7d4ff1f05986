export type Triple = [number, number, number];

/** Where an object without a parent stands, once a script has run. */
export interface Pose {
  name: string;
  location: Triple;
  /** XYZ Euler angles in radians. Null where the object is turned in some other way. */
  rotation: Triple | null;
}

/** What a knob does to an object. `turn` is its Z angle alone, and `target` the point that it is aimed at. */
export interface Drive {
  object: string;
  part: "location" | "rotation" | "turn" | "target";
}

interface Placed {
  label: string;
  group: string;
  /** A bare operand, such as the 0.72 in `radius * 0.72`, whose label is a guess. */
  minor: boolean;
  /** Where its literals stand in the script, in UTF-16 units. */
  spans: { from: number; to: number }[];
}

export interface NumberKnob extends Placed {
  /** A colour is linear RGB. */
  kind: "number" | "count" | "colour" | "degrees" | "radians";
  value: number[];
  /** For a slider; not a limit. */
  range: [number, number];
  drives?: Drive;
}

/** Literals of a script that a control can rewrite. `POST /api/participant/edit/:code/:place/knobs` lists them. */
export type Knob =
  | NumberKnob
  | (Placed & { kind: "boolean"; value: boolean })
  | (Placed & { kind: "choice"; value: string; options: string[] });
