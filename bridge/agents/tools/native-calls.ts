import { z } from "zod";
import type { ToolSpec } from "../../models/model.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import type { Tool } from "./tool.ts";

/** A tool's description in the form that model services take. */
export function specOf({ name, description, input }: Tool): ToolSpec {
  const { $schema: _, ...parameters } = z.toJSONSchema(input, {
    io: "input",
    // It says only that keys are strings, and not every service's subset of JSON Schema has the keyword.
    override: ({ jsonSchema }) => delete jsonSchema.propertyNames,
  });
  return { name, description, parameters };
}

/** A call's input as a model wrote it. Many write null for a field that they leave out. */
export function parseInput(json: string): Record<string, unknown> {
  let input: unknown;
  try {
    input = JSON.parse(json.trim() || "{}");
  } catch (error) {
    throw new InputError(`The input is not valid JSON (${messageOf(error)}). Make the call again.`);
  }
  if (typeof input !== "object" || input === null || Array.isArray(input))
    throw new InputError("The input must be a JSON object.");
  return Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null));
}
