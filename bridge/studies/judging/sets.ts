import { randomBytes } from "node:crypto";
import type { z } from "zod";
import { type JudgingSummary, NewJudgingSet } from "../../protocol/judging.ts";
import type { Documents } from "../../store/documents.ts";
import type { Store } from "../../store/store.ts";
import { InputError, NotFoundError } from "../../support/errors.ts";
import { sha256 } from "../../support/hash.ts";
import { Random } from "../../support/random.ts";
import { validate } from "../../support/validate.ts";
import type { Judgment } from "./alignment.ts";
import { type Choice, looksIdentical, type Pair, pairsOf } from "./pairs.ts";

/** It holds its own pairs, so it outlives the runs that they came from. */
export interface JudgingSet {
  version: 1;
  id: string;
  name: string;
  createdAt: number;
  seed: number;
  runs: string[];
  pairs: Pair[];
}

export interface Judge {
  version: 1;
  set: string;
  pseudonym: string;
  /** Their only credential. */
  code: string;
}

export interface StoredChoice extends Choice, Pick<Judgment, "kind"> {
  version: 1;
  at: number;
  /** A model's own words, where it was asked for this set. */
  reason?: string;
}

/** Sets of pairs, their participants, and everyone's answers. */
export class JudgingSets {
  readonly #store: Store;
  readonly #sets: Documents<JudgingSet>;
  /** By the hash of their code. */
  readonly #judges: Documents<Judge>;
  readonly #choices: Documents<StoredChoice>;

  constructor(store: Store) {
    this.#store = store;
    this.#sets = store.documents("judging-set");
    this.#judges = store.documents("judging-participant");
    this.#choices = store.documents("judging-choice");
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
    const id = randomBytes(5).toString("hex");
    const pairs = drawn.map(({ pair }) => pair);
    const set: JudgingSet = { version: 1, id, name, createdAt: Date.now(), seed, runs, pairs };
    this.#store.database.transaction(() => {
      this.#sets.put(id, set);
      for (const { verdict } of drawn) if (verdict) this.record(id, { ...verdict, kind: "model" });
      this.enrol(id, participants);
    });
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
      for (const { code } of this.#judgesOf(this.get(id).id)) this.#judges.delete(sha256(code));
      for (const choice of this.choices(id)) this.#choices.delete(keyOf(id, choice));
      this.#sets.delete(id);
    });
  }

  /** Adds participants, named P01, P02 and so on. */
  enrol(set: string, count: number): void {
    this.#store.database.transaction(() => {
      const before = this.#judgesOf(this.get(set).id).length;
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

  /** Replaces that judge's earlier answer to the pair. */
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

  summary({ id, name, createdAt, runs, pairs }: JudgingSet): JudgingSummary {
    const participants = this.#judgesOf(id).map(({ pseudonym, code }) => {
      return { pseudonym, code, answered: this.choices(id, { kind: "human", judge: pseudonym }).length };
    });
    return { id, name, createdAt, runs, pairs: pairs.length, participants };
  }

  #judgesOf(set: string): Judge[] {
    return this.#judges.list().filter((judge) => judge.set === set);
  }
}

function keyOf(set: string, { kind, judge, pair }: Pick<StoredChoice, "kind" | "judge" | "pair">): string {
  return `${set}/${kind}/${encodeURIComponent(judge)}/${pair}`;
}
