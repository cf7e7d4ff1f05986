import { answerOf, type Block, blocksOf } from "./markdown.ts";

export interface Pair {
  before: string;
  after: string;
}

const LABEL =
  /^[\s>#*_\d.)-]{0,12}(?:code[ _]?)?(?:(before|old|original)|after|new|modified|updated)(?:[ _]?code)?(?: \d+| \([^)]*\))?[*_ ]*(?::[*_]*|$)/i;
const SENTENCE = /^(?:\*\*|---|[A-Z][a-z']*[,:]? [A-Za-z]+[ ,.!])/;

function labelOf(block: Block) {
  const match = block.kind === "prose" ? LABEL.exec(block.text) : null;
  return match && { isBefore: Boolean(match[1]), rest: block.text.slice(match[0].length).trim() };
}

/** Opens a code block that holds the labels too. */
function unwrapped(block: Block): Block[] {
  if (block.kind === "prose") return [block];
  const inner = blocksOf(block.text.replace(/^\n+/, ""));
  const labels = inner.map(labelOf);
  return labels[0]?.isBefore && labels.some((label) => label?.isBefore === false) ? inner : [block];
}

function withoutBlankEnds(code: string): string {
  return code.replace(/^(?:[ \t]*\n)+/, "").trimEnd();
}

/** The code under one label: its first code block or, with no fence, its lines up to the first sentence. */
function codeOf(section: Block[]): string | null {
  const fenced = section.find((block) => block.kind === "code");
  if (fenced) return withoutBlankEnds(fenced.text);
  const lines = section.map((block) => block.text.replace(/^\s*(`+)(?:python )?(.*?)\1[.,]?\s*$/, "$2"));
  const sentence = lines.findIndex((line) => SENTENCE.test(line));
  return withoutBlankEnds(lines.slice(0, sentence === -1 ? undefined : sentence).join("\n")) || null;
}

function labelledPairs(blocks: Block[]): Pair[] {
  const sections: { isBefore: boolean; blocks: Block[] }[] = [];
  for (const block of blocks) {
    const label = labelOf(block);
    if (label) sections.push({ isBefore: label.isBefore, blocks: [{ ...block, text: label.rest }] });
    else sections.at(-1)?.blocks.push(block);
  }
  return sections.flatMap((section, at) => {
    const next = sections[at + 1];
    if (!section.isBefore || !next || next.isBefore) return [];
    const [before, after] = [codeOf(section.blocks), codeOf(next.blocks)];
    return before === null || after === null ? [] : [{ before, after }];
  });
}

function diffPairs(block: Block): Pair[] {
  if (!/^\s*(?:`{3,}|~{3,})diff/.test(block.source)) return [];
  return block.text.split(/^@@.*$/m).flatMap((hunk) => {
    const lines = hunk.split("\n").filter((line) => !/^(?:---|\+\+\+|diff |index )/.test(line));
    const without = (sign: string) => {
      const kept = lines.filter((line) => !line.startsWith(sign));
      return withoutBlankEnds(kept.map((line) => line.replace(/^[-+ ]/, "")).join("\n"));
    };
    const pair = { before: without("+"), after: without("-") };
    return pair.before === pair.after ? [] : [pair];
  });
}

function searchReplacePairs(answer: string): Pair[] {
  const found = answer.matchAll(/^<{5,} ?SEARCH\n(.*?)^={5,}\n(.*?)^>{5,} ?REPLACE/gms);
  return [...found].map(([, before = "", after = ""]) => ({
    before: before.trimEnd(),
    after: after.trimEnd(),
  }));
}

function jsonPairs(answer: string): Pair[] {
  const text = String.raw`\s*:\s*("(?:[^"\\\x00-\x1f]|\\["\\/nrt]|\\u[\da-f]{4})*")`;
  const pair = new RegExp(`"(?:code_?)?before"${text},\\s*"(?:code_?)?after"${text}`, "gi");
  return [...answer.matchAll(pair)].map(([, before = "", after = ""]) => ({
    before: JSON.parse(before),
    after: JSON.parse(after),
  }));
}

function unlabelledPair(code: Block[]): Pair[] {
  const [before = "", after = ""] = code.map((block) => withoutBlankEnds(block.text));
  return code.length === 2 && before ? [{ before, after }] : [];
}

/** The code editor's Before/After pairs, in the form it was asked for or one that models are trained on. */
export function parsePairs(reply: string): Pair[] {
  const answer = answerOf(reply);
  const blocks = blocksOf(answer).flatMap(unwrapped);
  const code = blocks.filter((block) => block.kind === "code");
  const readings = [
    labelledPairs(blocks),
    code.flatMap(diffPairs),
    searchReplacePairs(answer),
    jsonPairs(answer),
    unlabelledPair(code),
  ];
  return (
    readings.find((pairs) => pairs.length > 0)?.filter(({ before, after }) => before + after !== "") ?? []
  );
}
