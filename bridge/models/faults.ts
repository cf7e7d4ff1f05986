import { z } from "zod";
import { messageOf } from "../support/errors.ts";
import type { Endpoint } from "./endpoint.ts";

/** Why one try failed, in words that are safe to store and show. */
export interface Fault {
  message: string;
  /** How many retries it is worth. */
  retries: number;
  /** How long the service asked us to wait. */
  waitMs: number | null;
}

const RETRIES = 8;
/** A wrong address should be reported in seconds. */
const RETRIES_WHEN_UNREACHABLE = 2;
const LONGEST_WAIT_MS = 600_000;
const NO_CREDIT = /insufficient_quota|credit balance is too low|billing_hard_limit|billing_error/i;
const BAD_KEY = /api.key.(not.valid|invalid|expired)|(invalid|incorrect|a valid).api.key/i;
const UNKNOWN_MODEL = /model_not_found|not a valid model|invalid model|unknown model/i;

/** What the errors of both SDKs have in common. */
const ServiceError = z.object({
  status: z.number().optional().catch(undefined),
  headers: z.instanceof(Headers).optional().catch(undefined),
  error: z.unknown().optional(),
});
const Body = z.union([
  z.object({ message: z.string() }),
  z.object({ error: z.object({ message: z.string() }) }).transform((body) => body.error),
]);

function requestedWait(headers: Headers | undefined): number | null {
  const after = headers?.get("retry-after") || "none";
  const waits = [
    Number(headers?.get("retry-after-ms") || "none"),
    Number(after) * 1000,
    Date.parse(after) - Date.now(),
  ];
  const wait = waits.find(Number.isFinite);
  return wait === undefined ? null : Math.max(0, wait);
}

function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause ? rootCause(error.cause) : error;
}

function withoutKey(text: string, key: string | null): string {
  // Services quote a refused key in part, as in "sk-ab****yz". A very short one is a placeholder.
  return (key && key.length > 3 ? text.replaceAll(key, "[key]") : text).replace(/\S*\*{4,}\S*/g, "[key]");
}

export function faultOf(error: unknown, endpoint: Endpoint): Fault {
  const { title, name, keyVariable, urlVariable } = endpoint;
  const { status, headers, error: body } = ServiceError.safeParse(error).data ?? {};
  const cause = rootCause(error);
  const code = cause instanceof Error && "code" in cause ? String(cause.code) : "";
  const said = Body.safeParse(body).data?.message ?? (messageOf(cause) || code);
  const detail = withoutKey(said, endpoint.key).replace(/\s+/g, " ").slice(0, 400);
  const evidence = `${said} ${JSON.stringify(body)}`;
  const waitMs = requestedWait(headers);
  const fault = (summary: string, retries = 0) => ({ message: `${summary} (${detail})`, retries, waitMs });

  if (status === 401 || (status === 400 && BAD_KEY.test(evidence))) {
    return fault(`${title} refused the key. Set ${keyVariable} to a valid key.`);
  }
  if (status === 402 || NO_CREDIT.test(evidence)) {
    return fault(`The ${title} account has no credit left. Add credit, then resume the run.`);
  }
  if (status === 404 || (status === 400 && UNKNOWN_MODEL.test(evidence))) {
    return fault(
      `${title} does not know the model ${name}. Check its name, and ${urlVariable} if you set it.`,
    );
  }
  if (status === 403) return fault(`${title} does not let the key in ${keyVariable} use ${name}.`);
  if (status !== undefined && status < 500 && ![408, 409, 429].includes(status)) {
    return fault(`${title} refused a query to ${name} with status ${status}.`);
  }
  if (waitMs !== null && waitMs > LONGEST_WAIT_MS) {
    return fault(`${title} asks for a wait of ${Math.ceil(waitMs / 60_000)} minutes. Resume the run then.`);
  }
  if (/ECONNREFUSED|ENOTFOUND|CERT|SSL/.test(code)) {
    const summary = `Cannot reach ${title} at ${new URL(endpoint.url).origin}.`;
    return fault(`${summary} Check that it is up, or set ${urlVariable}.`, RETRIES_WHEN_UNREACHABLE);
  }
  return fault(`${title} keeps failing to answer for ${name}. Resume the run later.`, RETRIES);
}
