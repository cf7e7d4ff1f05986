import type { z } from "zod";

/** What is wrong with each field of a form's value, in words that fit under a small box. */
export function problemsOf(schema: z.ZodType, value: unknown): Record<string, string> {
  const issues = schema.safeParse(value).error?.issues ?? [];
  return Object.fromEntries(issues.map((issue) => [issue.path[0], describe(issue)]));
}

function describe(issue: z.core.$ZodIssue): string {
  if (issue.code === "too_small") return `${issue.inclusive ? "At least" : "More than"} ${issue.minimum}`;
  if (issue.code === "too_big") return `At most ${issue.maximum}`;
  if (issue.code === "invalid_type") return issue.expected === "int" ? "A whole number" : "Enter a number";
  return issue.message;
}
