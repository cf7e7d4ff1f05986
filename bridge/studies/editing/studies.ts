import { randomBytes } from "node:crypto";
import type { z } from "zod";
import {
  DEFAULT_PERCENT,
  NewPractice,
  NewStudy,
  Rules,
  type Study,
  type StudyTask,
} from "../../protocol/study.ts";
import type { Runs } from "../../runs/runs.ts";
import type { Scoring } from "../../scoring/scoring.ts";
import type { Documents } from "../../store/documents.ts";
import type { Store } from "../../store/store.ts";
import { InputError, NotFoundError } from "../../support/errors.ts";
import { sha256 } from "../../support/hash.ts";
import { validate } from "../../support/validate.ts";
import type { Catalog } from "../../tasks/catalog.ts";
import { selectTasks } from "../../tasks/selection.ts";
import { Attempts } from "./attempts.ts";
import type { Participant } from "./participant.ts";
import { dealTasks, namedAndGrouped, sampleTasks } from "./sample.ts";

interface Dependencies {
  runs: Runs;
  store: Store;
  tasks: Catalog;
  scoring: Scoring;
}

/** Studies and their participants. */
export class Studies {
  readonly attempts: Attempts;
  readonly #deps: Dependencies;
  readonly #studies: Documents<Study>;
  readonly #participants: Documents<Participant>;
  /** From the hash of a code to its participant's id. */
  readonly #codes: Documents<string>;

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#studies = deps.store.documents("study");
    this.#participants = deps.store.documents("participant");
    this.#codes = deps.store.documents("participant-code");
    this.attempts = new Attempts(deps);
  }

  async create(input: z.input<typeof NewStudy>): Promise<Study> {
    const { participants, ...design } = validate(NewStudy, input);
    const pool = await selectTasks(this.#deps.tasks, design.selection);
    // A share that was asked for is a share of everything.
    const { named, grouped } =
      design.percent === null
        ? await namedAndGrouped(this.#deps.tasks, design.selection)
        : { named: [], grouped: pool };
    const among = (tasks: StudyTask[]) => pool.filter(({ id }) => tasks.some((task) => task.id === id));
    const percent = design.percent ?? DEFAULT_PERCENT;
    const study: Study = {
      ...{ version: 1, id: randomId(), createdAt: Date.now(), ...design, percent },
      tasks: sampleTasks(among(grouped), percent, design.seed, named),
      named: among(named).length,
    };
    this.#deps.store.database.transaction(() => {
      this.#studies.put(study.id, study);
      this.enrol(study.id, participants);
    });
    return study;
  }

  /** Newest first. */
  list(): Study[] {
    return this.#studies.list().reverse();
  }

  get(id: string): Study {
    const study = this.#studies.get(id);
    if (!study) throw new NotFoundError(`There is no study ${id}. See \`gymbal study list\`.`);
    return study;
  }

  /** With its participants, their attempts and their runs. */
  delete(id: string): void {
    this.#deps.store.database.transaction(() => {
      for (const participant of this.participants(this.get(id).id)) {
        this.attempts.deleteAll(participant);
        this.#codes.delete(sha256(participant.code));
        this.#participants.delete(participant.id);
      }
      this.#studies.delete(id);
    });
  }

  participants(study: string): Participant[] {
    return this.#participants.list(`${study}/`);
  }

  /** Adds participants, named P01, P02 and so on. */
  enrol(id: string, count: number): Participant[] {
    return this.#deps.store.database.transaction(() => {
      const study = this.get(id);
      const before = this.participants(id).length;
      return Array.from({ length: count }, (_, added) => {
        const pseudonym = `P${String(before + added + 1).padStart(2, "0")}`;
        const tasks = dealTasks(study.tasks, study.tasksEach, study.seed, before + added);
        return this.#register({
          id: `${id}/${pseudonym}`,
          study: id,
          pseudonym,
          rules: Rules.parse(study),
          tasks,
        });
      });
    });
  }

  /** Whoever is still at work on this task in practice, or else someone new. */
  async practise(input: z.input<typeof NewPractice>): Promise<Participant> {
    const { task, ...rules } = validate(NewPractice, input);
    const { id, family } = (await this.#deps.tasks.load(task)).info;
    const member = { id: `practice/${randomId()}`, study: null, pseudonym: "Practice" };
    return this.practising(id) ?? this.#register({ ...member, rules, tasks: [{ id, family }] });
  }

  practising(task: string): Participant | null {
    const atWork = (participant: Participant): boolean =>
      participant.tasks[0]?.id === task && this.attempts.current(participant) !== null;
    return this.participants("practice").find(atWork) ?? null;
  }

  /** The check of a participant's credential. */
  withCode(code: string): Participant {
    const participant = this.#participants.get(this.#codes.get(sha256(code)) ?? "");
    if (!participant)
      throw new InputError("This link or code is not known. Ask whoever sent it for a new one.");
    return participant;
  }

  #register(member: Omit<Participant, "version" | "code">): Participant {
    const participant: Participant = { version: 1, ...member, code: randomBytes(12).toString("hex") };
    this.#deps.store.database.transaction(() => {
      this.#participants.put(participant.id, participant);
      this.#codes.put(sha256(participant.code), participant.id);
    });
    return participant;
  }
}

function randomId(): string {
  return randomBytes(5).toString("hex");
}
