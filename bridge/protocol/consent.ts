import { z } from "zod";

/** The HTTP status of a request that needs the user's consent. Once that is given, send it again. */
export const NEEDS_CONSENT = 428;

/** `GET /api/consent`: whether agents' scripts may run where there is no sandbox. */
export interface ConsentState {
  /** When the user agreed, in ISO 8601. */
  givenAt: string | null;
  /** The value of `GYMBAL_SANDBOX`, where it counts as consent. */
  variable: string | null;
}

/** `PUT /api/consent`, answered with a `ConsentState`. */
export const SetConsent = z.object({ given: z.boolean() });

export function describeConsent({ givenAt, variable }: ConsentState): string {
  if (variable !== null) return `GYMBAL_SANDBOX=${variable} lets agents' scripts run without a sandbox.`;
  if (givenAt !== null)
    return `You agreed on ${givenAt.slice(0, 10)} that agents' scripts may run without a sandbox.`;
  return "Agents' scripts run only inside a sandbox.";
}
