import type { RunConfig } from "./run-config.ts";

/** What a generator or verifier says of itself. The help and the set-up page are made from it. */
export interface AgentInfo {
  /** Its whole name, or, where it takes an argument, what comes before that: `hybrid:`, or "" for a bare model. */
  name: string;
  argument?: "MODEL" | "RATE";
  label: string;
  summary: string;
  /** The settings that it reads, beyond those of every run. */
  options: (keyof RunConfig)[];
  /** It cannot work on a goal that is text alone. */
  needsPictures?: boolean;
  /** It reads the true scores, which no agent may see. Its results are an upper bound, not a fair entry. */
  readsScores?: boolean;
  /** A person answers, in the app. */
  needsPerson?: boolean;
}

/** `GET /api/agents`. */
export interface AgentList<Generator = AgentInfo, Verifier = AgentInfo> {
  generators: Generator[];
  verifiers: Verifier[];
  /** The names of the tools of an episode. */
  tools: string[];
}

/** Splits a name such as `hybrid:repair:openai/gpt-5.6-terra`. The order of its prefixes does not matter. */
export function parseGenerator(name: string): { prefix: string; base: string } {
  const [written = ""] = /^([a-z-]+:)*/.exec(name) ?? [];
  return {
    prefix: [...new Set(written.match(/[a-z-]+:/g))].sort().join(""),
    base: name.slice(written.length),
  };
}

/** The entry that a name selects, and the argument that it gives. */
export function findAgent<Info extends AgentInfo>(
  list: readonly Info[],
  name: string,
): { agent: Info; argument: string } | null {
  const { prefix, base } = parseGenerator(name);
  for (const agent of list) {
    if (!agent.argument && agent.name === name) return { agent, argument: "" };
    if (agent.argument === "RATE" && name.startsWith(agent.name))
      return { agent, argument: name.slice(agent.name.length) };
    if (agent.argument === "MODEL" && agent.name === prefix && isModel(base))
      return { agent, argument: base };
  }
  return null;
}

/** As it is written in a usage line, such as `hybrid:MODEL`. */
export function usageOf({ name, argument }: AgentInfo): string {
  return name + (argument ?? "");
}

export function isSimulated(agent: string): boolean {
  return agent.startsWith("simulated/");
}

export function isModel(agent: string): boolean {
  return agent.includes("/") && !isSimulated(agent);
}
