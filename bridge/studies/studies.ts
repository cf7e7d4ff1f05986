import { randomBytes } from "node:crypto";
import type { z } from "zod";
import { NewPractice, NewStudy, Rules, type Study, type StudyTask } from "../protocol/study.ts";
import type { Documents } from "../store/documents.ts";
import { InputError, NotFoundError } from "../support/errors.ts";
import { sha256 } from "../support/hash.ts";
import { validate } from "../support/validate.ts";
import { selectTasks } from "../tasks/selection.ts";
import type { Workbench } from "../workbench.ts";
import { Attempts } from "./attempts.ts";
import { dealTasks, sampleTasks } from "./sample.ts";

/** Whoever holds one code: a member of a study, or someone who practises one task. */
export interface Participant {
  version: 1;
  /** `<study>/<pseudonym>`, or `practice/<random>`. No secret. */
  id: string;
  /** Null in practice. */
  study: string | null;
  pseudonym: string;
  /** Their only credential. */
  code: string;
  rules: Rules;
  tasks: StudyTask[];
}

const shared = new WeakMap<Workbench, Studies>();

/** One for each workbench, so that one clock watches each attempt. */
export function studiesOf(workbench: Workbench): Studies {
  const studies = shared.get(workbench) ?? new Studies(workbench);
  shared.set(workbench, studies);
  return studies;
}

/** Studies and their participants. */
export class Studies {
  readonly attempts: Attempts;
  readonly #workbench: Workbench;
  readonly #studies: Documents<Study>;
  readonly #participants: Documents<Participant>;
  /** From the hash of a code to its participant's id. */
  readonly #codes: Documents<string>;

  constructor(workbench: Workbench) {
    this.#workbench = workbench;
    this.#studies = workbench.store.documents("study");
    this.#participants = workbench.store.documents("participant");
    this.#codes = workbench.store.documents("participant-code");
    this.attempts = new Attempts(workbench);
  }

  async create(input: z.input<typeof NewStudy>): Promise<Study> {
    const { participants, ...design } = validate(NewStudy, input);
    const pool = await selectTasks(this.#workbench.tasks, design.selection);
    const tasks = sampleTasks(pool, design.percent, design.seed);
    const study: Study = { version: 1, id: randomId(), createdAt: Date.now(), ...design, tasks };
    this.#workbench.store.database.transaction(() => {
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
    this.#workbench.store.database.transaction(() => {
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
    return this.#workbench.store.database.transaction(() => {
      const study = this.get(id);
      const before = this.participants(id).length;
      return Array.from({ length: count }, (_, added) => {
        const pseudonym = `P${String(before + added + 1).padStart(2, "0")}`;
        const tasks = dealTasks(study.tasks, study.tasksEach, study.seed, before + added);
        return this.#admit({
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
    const { id, family } = (await this.#workbench.tasks.load(task)).info;
    const seat = { id: `practice/${randomId()}`, study: null, pseudonym: "Practice" };
    return this.practising(id) ?? this.#admit({ ...seat, rules, tasks: [{ id, family }] });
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

  #admit(seat: Omit<Participant, "version" | "code">): Participant {
    const participant: Participant = { version: 1, ...seat, code: randomBytes(12).toString("hex") };
    this.#workbench.store.database.transaction(() => {
      this.#participants.put(participant.id, participant);
      this.#codes.put(sha256(participant.code), participant.id);
    });
    return participant;
  }
}

function randomId(): string {
  return randomBytes(5).toString("hex");
}
