import { z } from "zod";
import type { Call } from "../../../bridge/protocol/run-state.ts";

const optional = <Schema extends z.ZodType>(schema: Schema) => schema.optional().catch(undefined);
const text = optional(z.string());

/** A model wrote the input, and a run file may hold anything, so each field may be missing or wrong. */
const Input = z.object({
  note: text,
  query: text,
  object: text,
  candidate: text,
  parent: text,
  camera: text,
});
const Result = z.object({
  inputPl: optional(z.number()),
  inputIou: optional(z.number()),
  error: optional(z.object({ message: z.string() })),
  causes: optional(z.array(z.object({ message: z.string() }))),
  changes: optional(z.array(z.unknown())),
});

function read<Schema extends z.ZodObject>(schema: Schema, json: string): z.output<Schema> {
  try {
    return schema.parse(JSON.parse(json));
  } catch {
    return schema.parse({});
  }
}

/** What a call's row shows without being opened. */
export function readCall({ input, result }: Call) {
  const [first] = result?.content ?? [];
  const answer = first?.type === "text" ? first.text : "";
  const { note, query, object, candidate, parent, camera } = read(Input, input);
  const { error, ...facts } = read(Result, answer);
  return {
    ...facts,
    note,
    subject: [query, candidate, parent && `from ${parent}`, object, camera].filter(Boolean).join(" · "),
    error: result?.isError ? answer : error?.message,
  };
}
