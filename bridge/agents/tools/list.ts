import { InputError } from "../../support/errors.ts";
import { apiDocs } from "./api-docs.ts";
import { compare } from "./compare.ts";
import { explain } from "./explain.ts";
import { inspectScene } from "./inspect-scene.ts";
import { look } from "./look.ts";
import { measureTool } from "./measure.ts";
import { submit } from "./submit.ts";
import type { Tool } from "./tool.ts";
import { tryScript } from "./try-script.ts";
import { tuneTool } from "./tune.ts";

export const TOOLS: Tool[] = [
  tryScript,
  compare,
  tuneTool,
  measureTool,
  explain,
  inspectScene,
  apiDocs,
  look,
  submit,
];
export const TOOL_NAMES = TOOLS.map(({ name }) => name);

/** `names` are the tools to keep or, each after a minus, those to take away. `submit` always stays. */
export function chooseTools(names: string[] | null | undefined): string[] {
  if (!names) return TOOL_NAMES;
  const unknown = names.find((name) => !TOOL_NAMES.includes(name.replace(/^-/, "")));
  if (unknown) throw new InputError(`There is no tool "${unknown}". The tools are ${TOOL_NAMES.join(", ")}.`);
  const keepsAll = names.length > 0 && names.every((name) => name.startsWith("-"));
  return TOOL_NAMES.filter(
    (name) => name === submit.name || ((keepsAll || names.includes(name)) && !names.includes(`-${name}`)),
  );
}
