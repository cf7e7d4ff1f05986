import { getNodeValue, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { InputError } from "./errors.ts";
import { lineAt } from "./text.ts";

/** JSON as people edit it: comments and trailing commas are allowed. An error names its line. */
export function parseJson(text: string, reviver?: (key: string, value: unknown) => unknown): unknown {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (errors[0]) throw new InputError(describe(errors[0], text));
  // jsonc-parser takes no reviver, and its objects have no prototype.
  return JSON.parse(JSON.stringify(tree ? getNodeValue(tree) : null), reviver);
}

function describe({ error, offset, length }: ParseError, text: string): string {
  const code = printParseErrorCode(error);
  const fault = code.replace(/\B[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  const place =
    length > 0 ? `at ${text.slice(offset, offset + Math.min(length, 30))}` : "where the text ends";
  const hint =
    code === "InvalidSymbol" ? " JSON has straight double quotes around text, and // before a comment." : "";
  return `${fault} on line ${lineAt(text, offset)}, ${place}.${hint}`;
}
