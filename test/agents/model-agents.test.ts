import sharp from "sharp";
import { expect, test } from "vitest";
import type { Brief, Candidate, ProposalRequest, Question } from "../../bridge/agents/agent.ts";
import { askForWholeReply } from "../../bridge/agents/ask.ts";
import { createPaperGenerator } from "../../bridge/agents/paper/generator.ts";
import { checkPrompts, PROMPTS } from "../../bridge/agents/prompts/templates.ts";
import { differenceJudge } from "../../bridge/agents/verifiers/difference.ts";
import { createModelVerifier } from "../../bridge/agents/verifiers/model.ts";
import { RunConfig } from "../../bridge/protocol/run-config.ts";
import { QUALITIES } from "../../bridge/protocol/settings.ts";
import { Random } from "../../bridge/support/random.ts";

async function candidate(background: string, size = 128): Promise<Candidate> {
  const create = { width: size, height: size, channels: 3 as const, background };
  const png = await sharp({ create }).png().toBuffer();
  const views = ["Camera1", "Camera2"].map((camera) => ({ camera, png }));
  return { id: background, script: "a = 1\nb = 2  # {{mode}}\n", views };
}

const [red, blue, green] = await Promise.all([candidate("#f00"), candidate("#00f"), candidate("#0f0", 300)]);
const brief: Brief = { family: "lighting", goal: green.views, description: null };
const textOf = (question?: Question) =>
  question?.prompt.map((part) => ("text" in part ? part.text : "")).join("");

/** Answers each query by its key. */
function conversation(replies: Record<string, string>) {
  const asked: Question[] = [];
  const ask = async (question: Question) => {
    asked.push(question);
    return { query: question.key, text: replies[question.key] ?? "I cannot say." };
  };
  return { asked, request: { brief, random: new Random(1), signal: new AbortController().signal, ask } };
}

async function propose(
  replies: Record<string, string>,
  changes: Partial<ProposalRequest> = {},
  prompts = {},
) {
  const { asked, request } = conversation(replies);
  const stages: string[] = [];
  const proposal = await createPaperGenerator({ brainstormer: "x/seer", editor: "x/coder", prompts }).propose(
    {
      ...request,
      parent: red,
      mode: "tune",
      place: { depth: 1, lastDepth: 1, slot: 0, breadth: 1 },
      hints: [],
      settings: QUALITIES.draft,
      enter: async (stage) => void stages.push(`${stage} after ${asked.length}`),
      render: () => Promise.reject(new Error("The paper's generator renders nothing.")),
      ...changes,
    },
  );
  return { proposal, asked, stages };
}

/** The colours near the left and right ends of a prompt's last picture. */
async function endsOf(question?: Question) {
  const picture = question?.prompt.findLast((part) => part.type === "image");
  const { data, info } = await sharp(picture?.png).raw().toBuffer({ resolveWithObject: true });
  const row = (info.height - 10) * info.width;
  return [10, info.width - 10].map((x) => data.toString("hex", (row + x) * 3, (row + x + 1) * 3));
}

test("each item goes to the editor alone, with the script and no picture", async () => {
  const { proposal, asked, stages } = await propose({
    "brainstorm-1": "Difference: too red.\n\nChanges:\n* Raise `a`\n* Lower `b`",
    "edit-1-1": "Before: a = 1\nAfter: a = 5",
    "edit-1-2": "Before: b = 2\nAfter: b = 0",
  });
  expect(proposal).toMatchObject({
    script: "a = 5\nb = 0  # {{mode}}\n",
    note: "too red.",
    edits: [
      { instruction: "Raise `a`", query: "edit-1-1", lines: [1, 1] },
      { instruction: "Lower `b`", query: "edit-1-2", lines: [2, 2] },
    ],
  });
  expect(stages).toEqual(["brainstorm after 0", "edit after 1"]);
  expect(asked.map(({ model, prompt }) => [model, prompt.some((part) => part.type === "image")])).toEqual([
    ["x/seer", true],
    ["x/coder", false],
    ["x/coder", false],
  ]);
  expect(textOf(asked[0])).toContain(red.script);
  expect(textOf(asked[0])).toContain(PROMPTS.tune);
  expect(textOf(asked[2])).not.toContain("Raise");
  expect(await endsOf(asked[0])).toEqual(["ff0000", "00ff00"]);
});

test("asks again until an edit applies, and keeps every attempt's edits", async () => {
  const { proposal } = await propose({
    "brainstorm-2": "* Raise `c`",
    "edit-2-1": "Before: c = 1\nAfter: c = 5",
    "brainstorm-3": "* Raise `a`",
    "edit-3-1": "Before: a = 1\nAfter: a = 5",
  });
  expect(proposal.edits?.map(({ outcome }) => outcome)).toEqual(["no-match", "applied"]);
});

test("gives up after ten attempts, and says why", async () => {
  const silent = await propose({});
  expect(silent.proposal).toMatchObject({ error: { kind: "unparsable-reply" } });
  expect(new Set(silent.asked.map(({ key }) => key)).size).toBe(10);
  const astray = await propose({ "brainstorm-1": "* Raise `c`", "edit-1-1": "Before: c = 1\nAfter: c = 5" });
  expect(astray.proposal).toMatchObject({ error: { kind: "no-match" } });
});

test("tells the brainstormer a goal in words, hints, and the user's own template", async () => {
  const { asked } = await propose(
    {},
    { brief: { ...brief, goal: [], description: "Dusk." }, hints: ["Try the sun."], mode: "leap" },
    { leap: "Be bold." },
  );
  expect(textOf(asked[0])).toMatch(/no picture of the goal.*Dusk\..*Try the sun\..*Be bold\./s);
  expect(await endsOf(asked[0])).toEqual(["ff0000", "ff0000"]);
});

test("the verifier shows the sides as given, asks again, and at last tosses a coin", async () => {
  const verifier = createModelVerifier({ model: "x/judge", prompts: {} });
  const late = conversation({ "verify-2": "<think>Hm.</think>Right." });
  const verdict = await verifier.compare({ ...late.request, left: red, right: blue });
  expect(verdict).toEqual({ winner: "right", reason: "Right." });
  expect(await endsOf(late.asked[0])).toEqual(["ff0000", "0000ff"]);
  const silent = conversation({});
  expect(await verifier.compare({ ...silent.request, left: red, right: blue })).toMatchObject({
    guessed: true,
  });
  expect(silent.asked).toHaveLength(3);
});

test("the difference verifier draws both candidates' errors on one scale, and states no score", async () => {
  const config = RunConfig.parse({ task: "any" });
  const verifier = differenceJudge.create({ config, argument: "x/judge" }, async () => Number.NaN);
  const [left, right] = await Promise.all([candidate("#00cc00"), candidate("#009900")]);
  const { asked, request } = conversation({ "verify-1": "Answer: left" });
  expect(await verifier?.compare({ ...request, left, right })).toMatchObject({ winner: "left" });
  const [question] = asked;
  expect(await endsOf(question)).toEqual([expect.stringMatching(/^(7f|80)\1\1$/), "ffffff"]);
  expect(await endsOf(question && { ...question, prompt: question.prompt.slice(0, 2) })).toEqual([
    "00cc00",
    "009900",
  ]);
  expect(textOf(question)).not.toMatch(/\d/);
  const inWords = { ...request, brief: { ...brief, goal: [] }, left, right };
  await expect(verifier?.compare(inWords)).rejects.toThrow("needs pictures of the goal");
});

test("a template with an unknown name or placeholder is refused", () => {
  expect(() => checkPrompts(PROMPTS)).not.toThrow();
  expect(() => checkPrompts({ constructor: "" })).toThrow(/no prompt "constructor"/);
  expect(() => checkPrompts({ editor: "{{ goal }}" })).toThrow(/no placeholder {{goal}}. It has {{script}}/);
});

test("what queries share comes first and ends at the cache mark, also in a user's template", async () => {
  const replies = { "brainstorm-2": "* Raise `a`\n* Lower `b`", "edit-2-1": "Before: a = 1\nAfter: a = 5" };
  const shared = (question?: Question) =>
    question?.prompt.slice(0, question.prompt.findIndex(({ cache }) => cache) + 1);
  const [first, again, raise, lower] = (await propose(replies)).asked;
  const [leap] = (await propose(replies, { mode: "leap", hints: ["Try the sun."] })).asked;
  expect(shared(first)?.map(({ type }) => type)).toEqual(["text", "image", "text"]);
  expect([shared(again), shared(leap)]).toEqual([shared(first), shared(first)]);
  expect(shared(raise)).toEqual([{ type: "text", text: expect.stringContaining(red.script), cache: true }]);
  expect(shared(lower)).toEqual(shared(raise));

  const own = await propose(
    replies,
    {},
    { editor: "{{script}}\n\nNow: {{instruction}}!", brainstormer: "{{mode}} {{pictures}}" },
  );
  expect(shared(own.asked[0])).toEqual([]);
  expect(own.asked[2]?.prompt).toMatchObject([{ cache: true }, { text: "Now: Raise `a`!" }]);
});

test("the editor's refusal costs its own item, and where none is left the candidate ends with that cause", async () => {
  const refusing = (keys: string[]) => {
    const sent: string[] = [];
    const ask = (question: Question) =>
      askForWholeReply(question, undefined, async ({ key, role }) => {
        sent.push(key);
        const text =
          role === "editor" ? `Before: a = 1\nAfter: a = ${sent.length}` : "* Raise `a`\n* Lower `b`";
        const usage = { inputTokens: 1, outputTokens: 1, cost: 0, latencyMs: 0, retries: 0 };
        return { query: key, reply: { ...usage, text, stop: keys.includes(key) ? "refusal" : "end" } };
      });
    return propose({}, { ask }).then(({ proposal }) => ({ proposal, sent }));
  };
  expect((await refusing(["edit-1-1"])).proposal).toMatchObject({
    script: expect.stringContaining("a = 3"),
    edits: [{ outcome: "refused-reply" }, { outcome: "applied" }],
  });
  expect(await refusing(["edit-1-1", "edit-1-2"])).toMatchObject({
    proposal: { error: { kind: "refused-reply", message: expect.stringContaining("x/coder") } },
    sent: ["brainstorm-1", "edit-1-1", "edit-1-2"],
  });
});
