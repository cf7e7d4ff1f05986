import type { Side } from "../../protocol/control.ts";
import { answerOf } from "./markdown.ts";

const NOUN = "(?:[- ](?:hand|side|one|image|picture|edit|render|candidate|option|scene)){0,2}";
const SIDE = `(?:the )?(?:\\w+ on the )?\\b(left|right)\\b${NOUN}(?! ?(?:or|and|/) ?(?:the )?(?:answer: )?(?:left|right))`;
const BETTER = "(?:closer|closest|better|best|(?:more|most) (?:similar|like|closely|accurate))";
const FILLER =
  "(?:(?:is|looks|comes|appears|seems|matches|resembles|to be|the|a|goal|much|\\w+ly|overall) ){0,5}";

/** Patterns that name a side, most reliable first. The last match of the first pattern that matches counts. */
const WAYS = [
  `\\b(?:answer|verdict|winner|choice|decision|conclusion)(?: is| would be)?[\\s:=-]*${SIDE}(?= ?(?:[^\\w ]|$|because|since|as\\b|is ${BETTER}))`,
  `^ ?${SIDE}[.! ]*$(?![\\s\\S])`,
  `(?<!(?:not|n't|never) )\\b(?:choose|pick|select|prefer|go with) ${SIDE}`,
  `(?<!(?:than|neither|nor|whether|if|or|and) (?:the )?)${SIDE} ${FILLER}${BETTER}|${BETTER}[\\w ]{0,30} is ${SIDE}`,
  `(?<![\\s\\S])${SIDE}(?:[.!,]| -| because|(?![\\s\\S]*^(?:left|right)\\b)$)`,
  `[.!:,] ${SIDE}[.! ]*$(?![\\s\\S])`,
].map((way) => new RegExp(way, "gm"));

/** The side that a verifier's reply chooses. Null where it names none, so that it is asked again. */
export function parseSide(reply: string): Side | null {
  const plain = answerOf(reply)
    .toLowerCase()
    .replace(/```\w*(?=\n)|\\boxed|\\text|<\/\w+>/g, "")
    .replace(/<(answer|verdict|winner|choice)>/g, "$1: ")
    .replace(/[*_`"“”‘#>$[\]{}()]|(?<!n)['’]/g, "")
    .replace(/[^\S\n]+/g, " ")
    .replace(/ ?\n\s*/g, "\n")
    .trim();
  for (const way of WAYS) {
    const match = [...plain.matchAll(way)].at(-1);
    if (match) return (match[1] ?? match[2]) as Side;
  }
  return null;
}
