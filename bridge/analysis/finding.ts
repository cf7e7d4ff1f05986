const error = (title: string, meaning: string) => ({ title, meaning, severity: "error" }) as const;
const warning = (title: string, meaning: string) => ({ title, meaning, severity: "warning" }) as const;

/** What can go wrong in a search, in the order of its stages. */
export const FINDINGS = {
  "unparsable-reply": error("Unparsable reply", "A reply had no instruction or no Before/After pair."),
  "no-match": error("Edit matched nothing", "The code that an edit replaces is not in the script."),
  "cut-reply": error("Reply was cut", "The reply did not come to its end, so it was not used."),
  "refused-reply": error("Model refused", "The model declined to answer."),
  "filtered-reply": error("Reply was filtered", "The service's content filter held the reply back."),
  conflict: error("Edits conflict", "An earlier edit changed the same code in another way, and stands."),
  ambiguous: warning("Edit matched several places", "The edit went to the first of them."),
  "generator-error": error("Generator failed", "The generator stopped without a script."),
  "held-back": warning("Held back", "The query budget or the spending cap ran out before it was made."),
  syntax: error("Syntax error", "The script is not valid Python."),
  api: error("API error", "Blender refused a name or a value."),
  exception: error("Exception", "The script raised an error of its own."),
  exit: error("Script exited", "The script called sys.exit or quit Blender."),
  timeout: error("Timeout", "The script and its renders took too long."),
  crash: error("Blender crashed", "Blender died while it ran or rendered the script."),
  disqualified: error("Does not count", "The script beat the start without doing its task."),
  blocked: warning(
    "Tried what scripts may not",
    "It reached for a file, the network or a process, and was refused.",
  ),
  restored: warning(
    "Changed what scoring relies on",
    "Settings, cameras, handlers or Python's own functions were put back.",
  ),
  warning: warning("Warning", "The script ran, but something in it may not do what its author meant."),
  overwritten: warning("Overwritten", "A later line sets the edited value again."),
  linked: warning("Socket is linked", "The edited value is the default of a socket that has a link."),
  animated: warning("Replaced by a keyframe", "Animation sets the edited value again."),
  driven: warning("Replaced by a driver", "A driver or a constraint sets the edited value again."),
  clamped: warning("Clamped", "The edited value was cut to the property's range."),
  disconnected: warning("Node is disconnected", "The edited node reaches no output, or is muted."),
  unused: warning("Unused", "The edit is in a material, group or function that nothing uses."),
  hidden: warning("Hidden", "The edit is on an object, collection or modifier that does not render."),
  "out-of-view": warning("Out of view", "The edit changed something that no input camera shows."),
  shared: warning("Shared data", "The edit also changed other objects that share the data."),
  ignored: warning("Not used to render", "Blender keeps the edited value, but the render does not read it."),
  baked: warning("Baked", "The edit feeds a simulation whose frames are read from a bake."),
  "no-effect": warning("No effect", "The edit changed no pixel, and none of the other causes fits."),
  floating: warning("Floating part", "A part of the built object touches nothing that holds it."),
  unchanged: warning("Changed nothing", "The script ran, and every picture equals its parent's."),
  worse: warning("Made it worse", "The candidate is further from the goal than its parent."),
  "passed-over": warning("Better candidate passed over", "The verifier did not choose the best entrant."),
  "no-side": warning("Verifier named no side", "A coin settled the match."),
  "side-bias": warning("Verifier favours one side", "Its choices follow position more than chance allows."),
};

export type FindingKind = keyof typeof FINDINGS;
export const FINDING_KINDS = Object.keys(FINDINGS) as FindingKind[];

/** Where the user can check a finding. */
export interface Evidence {
  /** In the node's script, from 1. */
  line?: number;
  query?: string;
  match?: string;
  /** How to mend it, such as the name that Blender now uses. */
  hint?: string;
  /** For `worse` and `passed-over`: how much of the judging metric was lost, unscaled. */
  loss?: number;
}

export interface Finding extends Evidence {
  kind: FindingKind;
  /** Null for a finding about the run as a whole. */
  node: string | null;
  /** An `error` cost the candidate, or one of its edits. */
  severity: "error" | "warning";
  title: string;
  detail: string;
}

export function finding(
  kind: FindingKind,
  node: string | null,
  detail: string,
  evidence: Evidence = {},
): Finding {
  const { title, severity } = FINDINGS[kind];
  return { kind, node, severity, title, detail, ...evidence };
}
