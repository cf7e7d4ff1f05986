/** Separates the changes that a brainstormer asks for from the remarks that it lists after them. */

const VERBS =
  "add|adjust|brighten|change|connect|create|decrease|delete|dim|edit|increase|insert|link|lower|make|modify|move|" +
  "raise|reduce|remove|replace|rotate|scale|set|shift|swap|switch|turn|update|use";
/** A verb that opens a clause, and is no noun as in "Scale is larger". */
const COMMAND = new RegExp(
  String.raw`(?:^|[:,.–—] |:\*\* )[*_]*(?:(?:also|then|and) )?(?:${VERBS})\b(?! (?:is|are|was|looks|seems)\b)`,
  "im",
);
const NEW_CODE = /`\s*(?:to|with|becomes|should be|->|=>|→)\s*[`\d(-]|^`[^`]*=[^`]*`\.?$|```/;
const HEDGE =
  /^[*_\s]*(?:if|should|optional(?:ly)?|alternatively|consider|you (?:can|could|may|might)|note|keep)\b/i;
const CLOSING_HEADING =
  /\b(?:notes?|why|because|reason(?:s|ing)|rationale|explanation|summary|expected|results?|effects?|caveats?|tips?|if|optional|alternatives?|later|next steps|future|unchanged|keep|consider\w*|verify|check|(?:these|this)\b.*\b(?:will|should))\b/i;
const OFFER = /^(?:if|let me know|should)\b/i;

export const HEADING = /^#|^\*\*.*\*\*$|:[*_]*$/;

/** False for an item that only describes the pictures. */
export function mayBeChange(item: string): boolean {
  return /[`=]/.test(item) || COMMAND.test(item);
}

/** The items of a later list that add to the changes. `lead` is the line of prose before that list. */
export function furtherChanges({ lead, items }: { lead: string; items: string[] }): string[] {
  if (OFFER.test(lead) || (HEADING.test(lead) && CLOSING_HEADING.test(lead))) return [];
  return items.filter(
    (item) => !HEDGE.test(item) && (NEW_CODE.test(item) || (COMMAND.test(item) && /[`=\d]/.test(item))),
  );
}
