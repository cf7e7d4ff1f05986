import { type MetricName, PAPER_METRIC_NAMES, TABLE_METRIC_NAMES } from "../../protocol/evaluation.ts";
import { withEveryMetric } from "../../protocol/scores.ts";
import {
  type AttemptRow,
  type AttemptStatus,
  isSubmitted,
  type StudyReport,
  type StudySummary,
} from "../../protocol/study.ts";
import { toCsv } from "../../support/csv.ts";
import type { Attempt } from "./attempt.ts";
import type { Participant } from "./participant.ts";
import type { Studies } from "./studies.ts";

export function attemptRows({ attempts }: Studies, participant: Participant): AttemptRow[] {
  return participant.tasks.map((task, index) => {
    const attempt = attempts.find(participant, index + 1);
    const isDeleted = attempt !== null && attempts.isDeleted(attempt);
    const scored = isDeleted ? null : attempt;
    return {
      task,
      status: isDeleted ? "deleted" : statusOf(attempt),
      startedAt: attempt?.startedAt ?? null,
      seconds: attempt?.ended ? (attempt.ended.at - attempt.startedAt) / 1000 : null,
      endedBy: attempt?.ended?.by ?? null,
      editor: attempt?.work.editor ?? null,
      run: scored?.run ?? null,
      start: withEveryMetric(scored?.result?.start ?? {}),
      submitted: withEveryMetric(scored?.result?.submitted ?? {}),
      disqualified: scored?.result?.disqualified ?? null,
      error: attempt?.error ?? null,
    };
  });
}

function statusOf(attempt: Attempt | null): AttemptStatus {
  if (!attempt) return "waiting";
  if (!attempt.ended) return "open";
  if (attempt.result) return "finished";
  return attempt.error ? "failed" : "scoring";
}

export function reportOf(studies: Studies, id: string): StudyReport {
  return {
    study: studies.get(id),
    participants: studies.participants(id).map((participant) => ({
      pseudonym: participant.pseudonym,
      code: participant.code,
      attempts: attemptRows(studies, participant),
    })),
  };
}

export function listStudies(studies: Studies): StudySummary[] {
  return studies.list().map(({ id }) => {
    const { study, participants } = reportOf(studies, id);
    const rows = participants.flatMap(({ attempts }) => attempts);
    const submitted = rows.filter(isSubmitted).length;
    return { study, participants: participants.length, assigned: rows.length, submitted };
  });
}

/** One row for each assigned task. It holds pseudonyms, and no code. */
export function studyCsv({ study, participants }: StudyReport): string {
  const { resolution, samples, denoise } = study.settings;
  // These come after the run, so that adding a metric moves none of the paper's columns.
  const others = TABLE_METRIC_NAMES.filter((name) => !PAPER_METRIC_NAMES.includes(name));
  const atStart = (name: MetricName) => `start_${name}`;
  const head = [
    ...[
      "study",
      "participant",
      "order",
      "task",
      "family",
      "status",
      "started",
      "seconds",
      "ended_by",
      "editor",
    ],
    ...PAPER_METRIC_NAMES,
    ...PAPER_METRIC_NAMES.map(atStart),
    ...["resolution", "samples", "denoise", "run"],
    ...others.flatMap((name) => [name, atStart(name)]),
    "disqualified",
  ];
  const rows = participants.flatMap(({ pseudonym, attempts }) =>
    attempts.map((row, index) => [
      ...[study.id, pseudonym, index + 1, row.task.id, row.task.family, row.status],
      row.startedAt === null ? null : new Date(row.startedAt).toISOString(),
      ...[row.seconds, row.endedBy, row.editor],
      ...[row.submitted, row.start].flatMap((metrics) => PAPER_METRIC_NAMES.map((name) => metrics[name])),
      ...[resolution, samples, denoise, row.run],
      ...others.flatMap((name) => [row.submitted[name], row.start[name]]),
      row.disqualified,
    ]),
  );
  return toCsv(head, rows);
}
