import type { PromptInput } from "../models/model.ts";
import type { Side } from "../protocol/control.ts";
import type { Failure } from "../protocol/evaluation.ts";
import type { Reference } from "../protocol/picture-goal.ts";
import type { Edit, Role } from "../protocol/query.ts";
import type { Mode } from "../protocol/run-config.ts";
import type { Region, RenderSettings } from "../protocol/settings.ts";
import type { Family } from "../protocol/task.ts";
import type { Random } from "../support/random.ts";

/** One input view. */
export interface Picture {
  camera: string;
  png: Uint8Array;
}

/** With neither field, it is a render from the same camera. */
export interface GoalPicture extends Picture {
  /** It may show things that the scene lacks. */
  isPhotograph?: boolean;
  /** It shows another subject. */
  reference?: Reference;
}

/** All that an agent may know of the goal: no script, no geometry, no evaluation-only view, no score. */
export interface Brief {
  family: Family;
  /** Empty where the goal is text alone. */
  goal: GoalPicture[];
  /** Null unless the run asks for it, or the goal is text alone. */
  description: string | null;
}

export interface Candidate {
  id: string;
  script: string;
  views: Picture[];
}

export interface Question {
  /** Unique among the queries of one proposal or comparison, and the same again after a resume. */
  key: string;
  role: Role;
  model: string;
  prompt: PromptInput[];
}

interface Request {
  brief: Brief;
  /** Seeded by the run and by this request's place in the tree. */
  random: Random;
  signal: AbortSignal;
  /**
   * Asks a model, within the run's budget, and records the exchange. A stored reply is returned without asking
   * again. Let its errors pass: they stop the run so that it can resume.
   */
  ask(question: Question): Promise<{ query: string; text: string }>;
}

export interface ProposalRequest extends Request {
  parent: Candidate;
  /** The root of the tree. */
  start: Candidate;
  mode: Mode;
  /** `depth` counts iterations from 1 to `lastDepth`; `slot` counts siblings from 0 to below `breadth`. */
  place: { depth: number; lastDepth: number; slot: number; breadth: number };
  /** What the person who watches the run has told the generator. */
  hints: string[];
  /** The settings of `parent.views`, and of the goal's pictures if they were rendered. */
  settings: RenderSettings;
  /** How far the first input camera is from what it shows at the start, in the scene's units. Null for only sky. */
  viewDistance?: number | null;
  /** The goal for a model's eyes, where that differs from the brief's: on a stage it is large and clean. */
  largeGoal?(): Promise<Picture[]>;
  /** Says what the generator does next. Before `edit`, this waits while the run is paused. */
  enter(stage: "brainstorm" | "edit" | "fit"): Promise<void>;
  /**
   * Renders input views of the generator's own script, by default all. Each view counts as one render. It is a draft
   * at any other settings than the run's, or with `draft`.
   */
  render(script: string, options?: RenderOptions): Promise<Trial>;
  /** Reports a search's progress to the live view. It may be called for every render, and nothing is stored. */
  report?(progress: SearchProgress): void;
  /** Given where the run has `minutes`. */
  clock?: RunClock;
}

export interface RenderOptions extends Partial<RenderSettings> {
  cameras?: string[];
  draft?: boolean;
  /** For a draft that only measures how the values act. What the parent's views showed had no part in its script. */
  isProbe?: boolean;
  /** For a draft: by camera, the only pixels that are needed. The others may come back black. */
  regions?: Record<string, Region> | undefined;
  /** Cancels this render alone, which then rejects. */
  signal?: AbortSignal;
  /** Covers the script and its renders. It cannot exceed the run's own timeout. */
  timeoutSeconds?: number;
}

export interface SearchProgress {
  /** The input views of the best draft so far. It is the same array until a better one is found. */
  pictures: Picture[];
  /** Writes its script. */
  script?: () => string;
  /** Its PL on the input views as estimated from drafts, and the start's PL. */
  loss: number;
  startLoss: number;
  /** The name of the value being tried. */
  trying: string | null;
  /** The share of the iteration's renders or time that is gone, from 0 to 1. */
  used: number;
}

/** In seconds. */
export interface RunClock {
  /** Since the run was started or resumed. Pauses and waits for a person do not count. */
  elapsed(): number;
  /** What it takes to render, score and judge one new script. */
  perCandidate(): number;
  /** What the run needs after its last iteration. */
  afterSearch(): number;
}

export type Trial = { views: Picture[]; error: null } | { views: []; error: Failure };

export type Proposal = { edits?: Edit[]; note?: string } & ({ script: string } | { error: Failure });

/** Siblings are proposed at the same time. */
export interface Generator {
  propose(request: ProposalRequest): Promise<Proposal>;
}

export interface ComparisonRequest extends Request {
  left: Candidate;
  right: Candidate;
}

export interface Verdict {
  winner: Side;
  reason: string;
  /** True if the verdict was chosen at random. */
  guessed?: boolean;
}

export interface Verifier {
  compare(request: ComparisonRequest): Promise<Verdict>;
}
