import { parser } from "@lezer/python";

/** A number that is not part of a name such as `Chair.001`. */
const NUMBER = /(?<![\w.])-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?!\w|\.\d)/gi;
const GOAL_FILE = /\bgoal\.py\b|renders[\\/]+goal\b/;
const GOAL_WORD = /goal|answer|solution/i;
const SHORTEST_TELLING_LINE = 12;

/** Text that a reader sees but that does nothing: a comment, a docstring or a variable that is never read. */
interface Aside {
  from: number;
  to: number;
  text: string;
}

/**
 * How the start script gives the goal away, as one message for each line that does. Working code is not
 * searched for the goal's numbers, where they turn up by chance.
 */
export function findLeaks(startScript: string, goalScript: string): string[] {
  const start = split(startScript);
  const goal = split(goalScript);
  const startLines = new Set(lines(start.code));
  const newLines = lines(goal.code).filter(
    (line) => line.length >= SHORTEST_TELLING_LINE && !startLines.has(line),
  );
  const newNumbers = numbers(goal.code);
  for (const value of numbers(start.code)) {
    if (newNumbers.includes(value)) newNumbers.splice(newNumbers.indexOf(value), 1);
  }

  const lineAt = (offset: number): string => `Line ${startScript.slice(0, offset).split("\n").length}`;
  const leaks = start.asides.flatMap(({ from, text }) => {
    if (newLines.some((line) => withoutSpaces(text).includes(line))) {
      return `${lineAt(from)} of the start script quotes a line of the goal script.`;
    }
    // Round numbers such as 0 and 1 are in many innocent comments.
    const told = numbers(text).find(
      (value) => newNumbers.includes(value) && (hasSeveralDigits(value) || GOAL_WORD.test(text)),
    );
    return told === undefined ? [] : `${lineAt(from)} of the start script holds the goal's value ${told}.`;
  });
  const file = GOAL_FILE.exec(start.code);
  return file ? [...leaks, `${lineAt(file.index)} of the start script refers to ${file[0]}.`] : leaks;
}

/** `code` is the script with its asides replaced by spaces, so offsets are the same in both. */
function split(script: string): { code: string; asides: Aside[] } {
  const tree = parser.parse(script);
  const uses = new Map<string, number>();
  tree.iterate({
    enter({ name, from, to }) {
      const text = script.slice(from, to);
      if (name === "VariableName") uses.set(text, (uses.get(text) ?? 0) + 1);
    },
  });

  const asides: Aside[] = [];
  tree.iterate({
    enter({ name, from, to, node }) {
      const text = script.slice(from, to);
      const first = node.firstChild;
      const isDocstring = name === "ExpressionStatement" && first?.name === "String";
      // A call may do its work even though its result is dropped.
      const isUnread =
        name === "AssignStatement" &&
        first?.name === "VariableName" &&
        uses.get(script.slice(first.from, first.to)) === 1 &&
        !/[\w\])]\(/.test(text);
      if (name !== "Comment" && !isDocstring && !isUnread) return true;
      asides.push({ from, to, text });
      return false;
    },
  });
  const code = asides.reduce(
    (rest, { from, to, text }) => rest.slice(0, from) + text.replace(/[^\n]/g, " ") + rest.slice(to),
    script,
  );
  return { code, asides };
}

function withoutSpaces(text: string): string {
  return text.replace(/\s/g, "");
}

function lines(code: string): string[] {
  return code.split("\n").map(withoutSpaces);
}

function numbers(text: string): number[] {
  return (text.match(NUMBER) ?? []).map(Number);
}

function hasSeveralDigits(value: number): boolean {
  return Number(value.toPrecision(1)) !== value;
}
