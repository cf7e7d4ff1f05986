import { randomBytes } from "node:crypto";
import type { z } from "zod";
import type { Accuracies, JudgeBench } from "../../protocol/judge-bench.ts";
import { type JudgingSummary, NewJudgingSet } from "../../protocol/judging.ts";
import type { Documents } from "../../store/documents.ts";
import { isAlive, type Owner } from "../../store/owner.ts";
import type { Store } from "../../store/store.ts";
import { InputError, NotFoundError } from "../../support/errors.ts";
import { hashOf, sha256 } from "../../support/hash.ts";
import { Random } from "../../support/random.ts";
import { validate } from "../../support/validate.ts";
import { resultOf } from "./accuracy.ts";
import type { Judgment } from "./alignment.ts";
import { looksIdentical, type Pair, pairsOf, type StoredChoice } from "./pairs.ts";

type Bench = Pick<JudgeBench, "draw" | "asking">;

/** It holds its own pairs, so it outlives the runs that they came from. */
export interface JudgingSet {
  version: 1;
  id: string;
  name: string;
  createdAt: number;
  seed: number;
  runs: string[];
  pairs: Pair[];
  /** Of a benchmark. Its pairs have their truth, and are empty until all are drawn. */
  bench?: Bench;
}

/** What has been asked of models about one set, and what that has cost, resumes included. */
export interface Account {
  /** In the order in which they were first asked. */
  models: string[];
  repeats: number;
  /** US dollars. */
  spent: number;
  maxCost: number | null;
  queries: number;
  /** The process that is asking them now. */
  owner: Owner | null;
}

/** How often a model is shown each pair: in a benchmark both ways round, and otherwise once, as its run had it. */
export function turnsOf({ bench }: Pick<JudgingSet, "bench">, repeats: number): number {
  return bench ? 2 * repeats : 1;
}

export interface Judge {
  version: 1;
  set: string;
  pseudonym: string;
  /** Their only credential. */
  code: string;
}

/** Sets of pairs, their participants, and everyone's answers. */
export class JudgingSets {
  readonly #store: Store;
  readonly #sets: Documents<JudgingSet>;
  /** By the hash of their code. */
  readonly #judges: Documents<Judge>;
  readonly #choices: Documents<StoredChoice>;
  readonly #accounts: Documents<Account>;

  constructor(store: Store) {
    this.#store = store;
    this.#sets = store.documents("judging-set");
    this.#judges = store.documents("judging-participant");
    this.#choices = store.documents("judging-choice");
    this.#accounts = store.documents("judging-account");
  }

  create(input: z.input<typeof NewJudgingSet>): JudgingSet {
    const { name, participants, limit, skipIdentical, seed, ...design } = validate(NewJudgingSet, input);
    const runs = [...new Set(design.runs)];
    const found = runs.flatMap((run) => {
      const compared = pairsOf(run, this.#store.runs.state(run));
      if (compared.length === 0)
        throw new InputError(`No verifier has compared two candidates in run ${run}. Leave it out.`);
      return compared.filter(({ pair }) => !(skipIdentical && looksIdentical(pair)));
    });
    if (found.length === 0)
      throw new InputError(
        "Every pair of these runs looks identical. Choose other runs, or keep such pairs.",
      );
    const drawn = limit === null ? found : new Random(seed, "pairs").shuffled(found).slice(0, limit);
    return this.#store.database.transaction(() => {
      const set = this.#add({ name, seed, runs, pairs: drawn.map(({ pair }) => pair) });
      for (const { verdict } of drawn) if (verdict) this.record(set.id, { ...verdict, kind: "model" });
      this.enrol(set.id, participants);
      return set;
    });
  }

  /** Without `pairs`, they are drawn when a model is first asked. */
  createBench({ draw, asking }: Bench, pairs: Pair[] = []): JudgingSet {
    const { runs, seed } = draw;
    // Participants see the name, so it does not say which tasks these are.
    return this.#add({ name: "Judges against the truth", seed, runs, pairs, bench: { draw, asking } });
  }

  /** The newest benchmark that asks in the same way: one that has these very pairs, or else one that drew others. */
  findBench({ draw, asking }: Bench, pairs: Pair[]): { earlier?: JudgingSet; lapsed?: JudgingSet } {
    const alike = this.list().filter(
      ({ bench, pairs }) => pairs.length > 0 && hashOf(bench?.asking) === hashOf(asking),
    );
    const wanted = hashOf(draw.seed, pairs);
    const earlier = alike.find((set) => hashOf(set.seed, set.pairs) === wanted);
    return earlier
      ? { earlier }
      : { lapsed: alike.find(({ bench }) => hashOf(bench?.draw) === hashOf(draw)) };
  }

  /** Gives a benchmark its pairs. */
  fill(id: string, pairs: Pair[]): JudgingSet {
    const set = { ...this.get(id), pairs };
    this.#sets.put(id, set);
    return set;
  }

  /** Newest first. */
  list(): JudgingSet[] {
    return this.#sets.list().reverse();
  }

  get(id: string): JudgingSet {
    const set = this.#sets.get(id);
    if (!set) throw new NotFoundError(`There is no judging set ${id}. See \`gymbal judging list\`.`);
    return set;
  }

  delete(id: string): void {
    this.#store.database.transaction(() => {
      this.#refuseIfBusy(id);
      this.#accounts.delete(id);
      for (const { code } of this.#judgesOf(this.get(id).id)) this.#judges.delete(sha256(code));
      for (const choice of this.choices(id)) this.#choices.delete(keyOf(id, choice));
      this.#sets.delete(id);
    });
  }

  /** Adds participants, named P01, P02 and so on. */
  enrol(set: string, count: number): void {
    this.#store.database.transaction(() => {
      if (this.get(set).pairs.length === 0)
        throw new InputError("This set has no pairs yet. Add participants once they are drawn.");
      const before = this.#judgesOf(set).length;
      for (let number = before + 1; number <= before + count; number++) {
        const code = randomBytes(12).toString("hex");
        const pseudonym = `P${String(number).padStart(2, "0")}`;
        this.#judges.put(sha256(code), { version: 1, set, pseudonym, code });
      }
    });
  }

  /** The check of a participant's credential. */
  withCode(code: string): Judge {
    const judge = this.#judges.get(sha256(code));
    if (!judge) throw new NotFoundError("This link is not known. Ask whoever sent it for a new one.");
    return judge;
  }

  account(set: string): Account {
    return (
      this.#accounts.get(set) ?? { models: [], repeats: 1, spent: 0, maxCost: null, queries: 0, owner: null }
    );
  }

  saveAccount(set: string, account: Account): void {
    this.#accounts.put(set, account);
  }

  /** One process at a time asks models about a set. Two would pay twice, and each pass the cap unseen. */
  claim(set: string, owner: Owner): Account {
    return this.#store.database.transaction(() => {
      this.#refuseIfBusy(set);
      const account = { ...this.account(set), owner };
      this.saveAccount(set, account);
      return account;
    });
  }

  /** Replaces that judge's earlier answer to the pair in that turn. */
  record(set: string, choice: Omit<StoredChoice, "version" | "at">): void {
    this.#choices.put(keyOf(set, choice), { version: 1, at: Date.now(), ...choice });
  }

  choices(set: string, by?: Pick<StoredChoice, "kind" | "judge">): StoredChoice[] {
    return this.#choices.list(by ? keyOf(set, { ...by, pair: "" }) : `${set}/`);
  }

  judgments({ id, pairs }: JudgingSet): Judgment[] {
    const named = new Map(pairs.map((pair) => [pair.id, pair]));
    // The prefix "node" keeps a spreadsheet from reading 1.10 as the number 1.1.
    return this.choices(id).flatMap(({ pair, judge, kind, side }) =>
      side ? { pair, judge, kind, choice: `node ${named.get(pair)?.[side].node}` } : [],
    );
  }

  summary({ id, name, createdAt, runs, pairs, bench }: JudgingSet): JudgingSummary {
    const participants = this.#judgesOf(id).map(({ pseudonym, code }) => {
      return { pseudonym, code, answered: this.choices(id, { kind: "human", judge: pseudonym }).length };
    });
    return { id, name, createdAt, runs, pairs: pairs.length, draw: bench?.draw ?? null, participants };
  }

  /** Of those models, by default of all that were asked, and of the people. */
  accuracies({ id, pairs }: JudgingSet, models = this.account(id).models): Accuracies {
    const byPeople = this.choices(id).filter(({ kind }) => kind === "human");
    return {
      judges: models.map((judge) => {
        const who = { judge, kind: "model" } as const;
        return resultOf(who, pairs, this.choices(id, who));
      }),
      people: byPeople.length > 0 ? resultOf({ judge: "People", kind: "human" }, pairs, byPeople) : null,
    };
  }

  #add(fields: Omit<JudgingSet, "version" | "id" | "createdAt">): JudgingSet {
    const set: JudgingSet = {
      version: 1,
      id: randomBytes(5).toString("hex"),
      createdAt: Date.now(),
      ...fields,
    };
    this.#sets.put(set.id, set);
    return set;
  }

  #refuseIfBusy(set: string): void {
    const { owner } = this.account(set);
    if (owner && isAlive(owner))
      throw new InputError(
        `Set ${set} is being judged in process ${owner.pid}. Wait for it, or stop it there.`,
      );
  }

  #judgesOf(set: string): Judge[] {
    return this.#judges.list().filter((judge) => judge.set === set);
  }
}

function keyOf(
  set: string,
  { kind, judge, pair, turn }: Pick<StoredChoice, "kind" | "judge" | "pair" | "turn">,
): string {
  return `${set}/${kind}/${encodeURIComponent(judge)}/${pair}${turn ? `#${turn}` : ""}`;
}
