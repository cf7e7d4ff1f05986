import { fenced } from "../../bridge/agents/prompts/templates.ts";
import { type Bridge, startEpisode } from "../episodes/client.ts";
import { TINY_GOAL, tinyScript } from "../support/tiny-task.ts";

export const HALFWAY = tinyScript(0.5, 2);
export const REPLY = `Brighter, and to the right.\n${fenced(HALFWAY)}`;

/** Three rollouts in the group `epoch`: one by replies, one by tools, and one that ends in a failure. */
export async function recordRollouts(bridge: Bridge, tasks: string) {
  const options = { tasks, group: "epoch", policy: "my|policy", maxSteps: 3 };
  const byReplies = await startEpisode(bridge, { ...options, messages: true });
  const told = [await byReplies.step("mistake"), await byReplies.step({ reply: REPLY })];

  const byTools = await startEpisode(bridge, { ...options, messages: "tools" });
  await byTools.step({ tool: "try_script", input: { script: TINY_GOAL, note: "Half an emoji: \ud83d" } });
  await byTools.step({ tool: "submit", input: { candidate: "c1" } });

  const spoiled = await startEpisode(bridge, options);
  await spoiled.step(HALFWAY);
  await spoiled.step("mistake");
  const rewards = await Promise.all(
    [byReplies, byTools, spoiled].map(async (one) => (await one.end()).reward),
  );
  return { byReplies, told, byTools, spoiled, rewards };
}
