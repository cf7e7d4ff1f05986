import { readdirSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import type { Store } from "../../../store/store.ts";

/** Stands for the folders that were cut from a path. */
export const CUT_FOLDERS = "…/";
const REMOVED = "[removed]";

const SECRET_VARIABLE = /(^|_)(KEY|TOKEN|SECRET|PASSWORD)(_|$)|_BASE_URL$|^GYMBAL_QUEUE$/i;
/** A shorter value is a placeholder, such as "none", which ordinary text contains too. */
const SHORTEST_SECRET = 8;

/** For keys that this process does not have. The first group is kept. */
const SECRET_SHAPES = [
  /()\b(?:sk-|hf_|gsk_|xai-|gh[pousr]_|AIza)(?=[\w-]{0,99}[A-Z\d])[\w-]{20,}/g,
  /(\bBearer )[\w.~+/=-]{16,}/g,
  /(:\/\/)[^\s/@:]*:[^\s/@]+(?=@)/g,
  /(--[\w-]{0,20}(?:key|token|secret|password)[= ]+["']?)[^\s"']+/gi,
  /([?&](?:api[_-]?)?(?:key|token)=)[^\s"'&]+/gi,
  /((?:api[_-]?key|token|secret|password)["']? ?[:=] ?["']?)(?=[\w+/=-]{0,99}\d)[\w+/=-]{16,}/gi,
];

/** Outside quotes, a path begins with one of these or of this machine's own, so that `a /b/c` stays a division. */
const TOP_FOLDERS = ["home", "Users", "root", "tmp", "var", "private", "mnt", "Volumes", "data", "scratch"];
/** But not the `x:` before an escaped line break. */
const DRIVE = String.raw`[A-Za-z]:(?!\\[nr](?:\s|\\[nt]))[/\\]+`;
const WORD = String.raw`[^\s/\\"'\x60<>|:*?]+`;
/** A folder's name may have spaces. */
const NAMES = String.raw`(?:${WORD}(?: ${WORD}){0,5}[/\\]+(?=${WORD}))*${WORD}`;

/** Copies JSON for publication: secrets are removed, and each local path is cut to its last name. */
export type Scrub = <Value>(value: Value) => Value;

export function createScrub({ store, env }: { store: Store; env: NodeJS.ProcessEnv }): Scrub {
  const secrets = Object.entries(env)
    .flatMap(([name, value]) => (SECRET_VARIABLE.test(name) ? (value?.trim() ?? []) : []))
    .concat(store.settings.get("token") ?? [])
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length);
  const tops = [...TOP_FOLDERS, ...readdirSync("/")].map(literal).join("|");
  const start = String.raw`(?:file://)?/(?:${tops})/|(?<=^|["'])/[\w.-]+/|~/|(?:file:///)?${DRIVE}|\\\\(?=[\w.-]{2,}\\+[\w$]{2})`;
  // The home folder's own name may have spaces, and is the user's name.
  const own = [homedir(), tmpdir()].filter((folder) => folder.length > 1).map(literal);
  const paths = new RegExp(
    String.raw`(?<=^|[^\w.)\]/\\…]|\\n)(?:(${own.join("|")})(?![\w/\\-])|(?:${start})${NAMES})`,
    "g",
  );

  function scrubText(text: string): string {
    const cleared = SECRET_SHAPES.reduce(
      (rest, shape) => rest.replace(shape, `$1${REMOVED}`),
      secrets.reduce((rest, secret) => rest.replaceAll(secret, REMOVED), text),
    );
    return cleared.replace(paths, (path, isOwn) => {
      const [name = "", parent = ""] = path.split(/[/\\]+/).reverse();
      return CUT_FOLDERS + (isOwn || ["home", "Users"].includes(parent) ? "" : name);
    });
  }

  /** A tool call's input is JSON within a string, where escapes would hide a path or be cut with it. */
  function scrubString(text: string): string {
    const inner = text.startsWith("{") ? parseOrNull(text) : null;
    if (inner === null) return scrubText(text);
    const scrubbed = JSON.stringify(scrub(inner));
    return scrubText(scrubbed === JSON.stringify(inner) ? text : scrubbed);
  }

  const scrub: Scrub = (value) =>
    JSON.parse(JSON.stringify(value, (_, item) => (typeof item === "string" ? scrubString(item) : item)));
  return scrub;
}

function literal(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
}

function parseOrNull(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
