import { type Context, Hono } from "hono";
import { type ApiError, TryScript } from "../../protocol/api.ts";
import { PreviewRequest, SavedWork } from "../../protocol/participant.ts";
import { NewParticipants, NewPractice, NewStudy } from "../../protocol/study.ts";
import { Outdated, Refusal, remainingMs } from "../../studies/editing/attempt.ts";
import { ParticipantView } from "../../studies/editing/participant-view.ts";
import { listStudies, reportOf, studyCsv } from "../../studies/editing/report.ts";
import { messageOf, SetupError } from "../../support/errors.ts";
import { warn } from "../../support/warn.ts";
import type { Workbench } from "../../workbench.ts";
import { type Feature, readBody, sendBytes } from "../feature.ts";

export function studiesFeature(workbench: Workbench): Feature {
  const studies = workbench.studies;
  const routes = new Hono()
    .get("/studies", (context) => context.json(listStudies(studies)))
    .post("/studies", async (context) => {
      const { id } = await studies.create(await readBody(context, NewStudy));
      return context.json(reportOf(studies, id), 201);
    })
    .get("/studies/:id", (context) => context.json(reportOf(studies, context.req.param("id"))))
    .delete("/studies/:id", (context) => {
      studies.delete(context.req.param("id"));
      return context.json({});
    })
    .post("/studies/:id/participants", async (context) => {
      studies.enrol(context.req.param("id"), (await readBody(context, NewParticipants)).count);
      return context.json(reportOf(studies, context.req.param("id")), 201);
    })
    .get("/studies/:id/csv", (context) => {
      const report = reportOf(studies, context.req.param("id"));
      return context.body(studyCsv(report), 200, {
        "Content-Type": "text/csv; charset=utf-8",
        "Content-Disposition": `attachment; filename="study-${report.study.id}.csv"`,
      });
    })
    .get("/practice", (context) =>
      context.json({ code: studies.practising(context.req.query("task") ?? "")?.code ?? null }),
    )
    .post("/practice", async (context) => {
      const { code } = await studies.practise(await readBody(context, NewPractice));
      return context.json({ code }, 201);
    });
  return {
    routes,
    participantRoutes: editingRoutes(workbench),
    open: () => studies.attempts.watch(),
    close: () => studies.attempts.unwatch(),
  };
}

function editingRoutes(workbench: Workbench): Hono {
  const studies = workbench.studies;
  const { attempts } = studies;
  const view = new ParticipantView(workbench);
  const who = ({ req }: Context) => studies.withCode(req.param("code") ?? "");
  const whoAndPlace = (context: Context) => [who(context), Number(context.req.param("place"))] as const;
  const open = (context: Context) => attempts.open(...whoAndPlace(context));

  /** A broken task's error may quote its goal script or its path, so only the researcher reads it. */
  const blind = async <Result>(context: Context, work: Promise<Result>): Promise<Result> => {
    try {
      return await work;
    } catch (error) {
      const { study, id } = who(context);
      if (!study || error instanceof Refusal || context.req.raw.signal.aborted) throw error;
      warn(`A task of participant ${id} does not open. ${messageOf(error)}`);
      throw new SetupError("This task cannot be shown. Tell whoever runs the study: Gymbal has printed why.");
    }
  };

  return new Hono()
    .basePath("/edit/:code")
    .onError((error, context) => {
      if (!(error instanceof Outdated)) throw error;
      return context.json({ error: { message: error.message } } satisfies ApiError, 409);
    })
    .get("/", (context) => context.json(view.assignment(who(context))))
    .post("/:place/start", async (context) => {
      const started = attempts.start(...whoAndPlace(context), context.req.raw.signal);
      return context.json(
        await blind(
          context,
          started.then((attempt) => view.workspace(attempt)),
        ),
      );
    })
    .put("/:place", async (context) => {
      const saved = attempts.save(...whoAndPlace(context), await readBody(context, SavedWork));
      return context.json({ remainingMs: remainingMs(saved) });
    })
    .post("/:place/submit", async (context) => {
      attempts.submit(...whoAndPlace(context), await readBody(context, SavedWork));
      return context.json(view.assignment(who(context)));
    })
    .post("/:place/knobs", async (context) => {
      const [attempt, { script }] = [open(context), await readBody(context, TryScript)];
      return context.json(await blind(context, view.knobs(attempt, script)));
    })
    .post("/:place/preview", async (context) => {
      const [attempt, request] = [open(context), await readBody(context, PreviewRequest)];
      return context.json(await blind(context, view.preview(attempt, request)));
    })
    .post("/:place/score", async (context) => {
      return context.json(await view.score(open(context), (await readBody(context, TryScript)).script));
    })
    .get("/:place/blobs/:ref", (context) =>
      sendBytes(context, view.blob(open(context), context.req.param("ref")), {
        "Content-Type": "application/octet-stream",
      }),
    );
}
