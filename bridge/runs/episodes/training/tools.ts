import { chooseTools } from "../../../agents/tools/list.ts";
import { tuneTool } from "../../../agents/tools/tune.ts";

const ADD_TUNE = `+${tuneTool.name}`;

/**
 * As `chooseTools`, but `tune` must be named: it solves a task of values by itself, so a policy that has it learns
 * nothing from the pictures. `+tune` adds it to whatever the other names choose.
 */
export function trainingTools(names: string[] | null | undefined): string[] {
  const others = names?.filter((name) => name !== ADD_TUNE) ?? [];
  const addsTune = names?.includes(ADD_TUNE) ?? false;
  const chosen = chooseTools(addsTune && others.length === 0 ? null : names && others);
  if (addsTune) return chooseTools([...chosen, tuneTool.name]);
  return chosen.filter((name) => name !== tuneTool.name || others.includes(name));
}
