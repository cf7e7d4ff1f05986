/** What a metric can be measured from. The meter prepares each once, for all the metrics that take it. */
export interface Inputs {
  /** One view as 8-bit RGB, row by row, with the goal resized to the render. */
  pixels: { width: number; height: number; render: Uint8Array; goal: Uint8Array };
  /** One view as CLIP's image embeddings. */
  embeddings: { render: Float32Array; goal: Float32Array };
  /** The statistics of one view and of a reference picture, by kind. Only a task with a reference has them. */
  statistics: { render: Float32Array[]; goal: Float32Array[] };
  /** One view as DINOv2's class tokens. */
  features: Inputs["embeddings"];
  /** The distances from points on each scene's changed surfaces to the nearest of the other scene's. */
  surfaces: { distances: Float64Array[]; weight: number };
  /** One view on a stage: the share of each pixel that the object covers. */
  silhouettes: { render: ArrayLike<number>; goal: ArrayLike<number> };
  /**
   * The distances between two whole objects, from the script's and then from the goal's: as they stand, with the
   * diagonal of the goal's box, and with each fitted into the unit sphere. Null where the script made no surface.
   */
  shapes: { distances: Float64Array[]; diagonal: number; unitDistances: Float64Array[] } | null;
}
export type InputKind = keyof Inputs;

/** A metric of pixels or embeddings is measured for each view, and a script's score is the mean. */
export interface MetricOf<Kind extends InputKind> {
  /** Its key in JSON and CSV. */
  name: string;
  /** For column heads. */
  label: string;
  /** For axes. */
  title: string;
  unit?: string;
  better: "lower" | "higher";
  /** Whether it is infinite for a render that equals its goal. JSON has no infinity, so it is then null. */
  unbounded?: boolean;
  /** Task families that it does not apply to. */
  exceptFamilies?: readonly string[];
  /** Whether it applies only to an object on Gymbal's stage. */
  needsStage?: boolean;
  /** For a column of the paper's Table 1: its head, and the power of ten that is its unit. */
  paper?: { label: string; power(family: string): number };
  input: Kind;
  measure(input: Inputs[Kind]): number;
}

export type Metric = { [Kind in InputKind]: MetricOf<Kind> }[InputKind];

/** Table 1's unit for the metrics of pictures. */
export function picturePower(family: string): number {
  return family === "blendshape" || family === "placement" ? -3 : -2;
}
