import { useMutation } from "@tanstack/react-query";
import { Download, Trash2, UserPlus, Users } from "lucide-react";
import { useState } from "react";
import { useLocation, useParams } from "wouter";
import type { Study, StudyReport } from "../../bridge/protocol/study.ts";
import { download, send, url } from "../client/http.ts";
import { refresh, useApi } from "../client/queries.ts";
import { Button, IconButton } from "../kit/button.tsx";
import { Confirm } from "../kit/dialog.tsx";
import { plural } from "../kit/format.ts";
import { taskName } from "../kit/names.ts";
import { Page } from "../kit/page.tsx";
import { Empty, Loaded, Notice } from "../kit/states.tsx";
import { toastError } from "../kit/toast.tsx";
import { ParticipantCard } from "./participant-card.tsx";

export default function StudyPage() {
  const { id = "" } = useParams();
  const [, navigate] = useLocation();
  const path = url`/api/studies/${id}`;
  const report = useApi<StudyReport>(path, { refetchInterval: 2000 });
  const [deleting, setDeleting] = useState(false);
  const add = useMutation({
    mutationFn: () => send("POST", `${path}/participants`, { count: 1 }),
    onSuccess: () => refresh(path),
  });
  const remove = useMutation({
    mutationFn: () => send("DELETE", path),
    onSuccess: () => navigate("/studies"),
  });
  const study = report.data?.study;
  return (
    <Page
      title={study?.name ?? "Study"}
      parent={{ title: "Studies", href: "/studies" }}
      detail={
        study &&
        `${plural(study.tasks.length, "task")} (${describeSample(study)}) · ${plural(study.minutes, "minute")} each · ${study.settings.resolution} px, ${plural(study.settings.samples, "sample")}`
      }
      actions={
        study && (
          <>
            <Button icon={UserPlus} busy={add.isPending} onClick={() => add.mutate()}>
              Add participant
            </Button>
            <Button icon={Download} onClick={() => download(`${path}/csv`, "study.csv").catch(toastError)}>
              Export CSV
            </Button>
            <IconButton label="Delete the study" icon={Trash2} onClick={() => setDeleting(true)} />
          </>
        )
      }
    >
      <Loaded query={report}>
        {({ study, participants }) =>
          participants.length === 0 ? (
            <Empty icon={Users} title="No participants yet">
              Add one to get a link to hand out.
            </Empty>
          ) : (
            <>
              <Notice>
                Open a participant's link in a private window or another browser profile. This profile can see
                goals and scores.
              </Notice>
              <Undealt tasks={study.tasks} participants={participants} />
              {participants.map((participant) => (
                <ParticipantCard key={participant.pseudonym} {...participant} />
              ))}
            </>
          )
        }
      </Loaded>
      {deleting && (
        <Confirm
          title="Delete this study?"
          description="Its participants, their work and their runs go with it."
          action="Delete"
          busy={remove.isPending}
          onConfirm={() => remove.mutate()}
          onClose={() => setDeleting(false)}
        />
      )}
    </Page>
  );
}

function describeSample({ tasks, named = 0, percent, selection, seed }: Study): string {
  if (named === tasks.length) return "all named";
  return `${named > 0 ? `${named} named, and ` : ""}${percent}% of ${selection.includes(",") ? "the selection" : taskName({ id: selection })}, seed ${seed}`;
}

function Undealt({ tasks, participants }: Pick<Study, "tasks"> & Pick<StudyReport, "participants">) {
  const dealt = new Set(participants.flatMap(({ attempts }) => attempts.map(({ task }) => task.id)));
  if (dealt.size === tasks.length) return null;
  return (
    <Notice tone="warning">
      Nobody has been dealt {tasks.length - dealt.size} of the {tasks.length} tasks. Add participants to cover
      them.
    </Notice>
  );
}
