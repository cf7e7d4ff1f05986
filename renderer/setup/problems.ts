import type { z } from "zod";

/** By a field's key, its label in the forms. */
const LABELS: Record<string, string> = {
  budgets: "Budgets",
  concurrency: "Queries at once",
  editor: "Code editor",
  k: "k",
  ks: "Values of k",
  maxCost: "Spending cap",
  maxQueries: "Query budget",
  maxSteps: "Steps",
  maxTokens: "Output limit",
  selection: "Tasks",
  tasksEach: "Tasks for each",
  timeoutSeconds: "Seconds for a script",
};
/** These only hold other fields, and have no label. */
const GROUPS = ["plan", "draw", "asking", "experiment", "settings", "modelSettings"];

function issuesOf(schema: z.ZodType, value: unknown): z.core.$ZodIssue[] {
  // A schema's own message goes before `describe`.
  return schema.safeParse(value, { error: describe }).error?.issues ?? [];
}

/** What is wrong with each field of a form's value, in words that fit under a small box. */
export function problemsOf(schema: z.ZodType, value: unknown): Record<string, string> {
  return Object.fromEntries(issuesOf(schema, value).map(({ path, message }) => [path[0], message]));
}

/** The same with each field's name, such as "System 2, Depth: At least 1", for a field that may be out of sight. */
export function listProblems(schema: z.ZodType, value: unknown): string[] {
  const lines = issuesOf(schema, value).map(({ path, message }) => {
    const names = path.flatMap((key, index) => {
      if (typeof key !== "string" || GROUPS.includes(key)) return [];
      const place = path[index + 1];
      if (key === "systems" && typeof place === "number") return `System ${place + 1}`;
      return LABELS[key] ?? key.charAt(0).toUpperCase() + key.slice(1);
    });
    return `${names.join(", ")}: ${message}`;
  });
  return [...new Set(lines)];
}

function describe(issue: z.core.$ZodRawIssue): string {
  if (issue.code === "too_small") {
    if (issue.origin === "string") return "Fill this in";
    return `${issue.inclusive ? "At least" : "More than"} ${issue.minimum}`;
  }
  if (issue.code === "too_big")
    return `At most ${issue.maximum}${issue.origin === "string" ? " characters" : ""}`;
  if (issue.code === "invalid_type" && issue.expected === "int") return "A whole number";
  if (issue.code === "invalid_type" && issue.expected === "number") return "Enter a number";
  return "This is not valid";
}
