import { useMutation } from "@tanstack/react-query";
import { Database, Download, Trash2 } from "lucide-react";
import { useState } from "react";
import { useLocation, useParams } from "wouter";
import { describeSources, type JudgingReport } from "../../bridge/protocol/judging.ts";
import { send, url } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { Button, IconButton, LinkButton } from "../kit/button.tsx";
import { Confirm } from "../kit/dialog.tsx";
import { plural } from "../kit/format.ts";
import { Page } from "../kit/page.tsx";
import { Loaded } from "../kit/states.tsx";
import { DatasetDialog } from "../run/dataset-dialog.tsx";
import { AccuracyCards } from "./accuracy-cards.tsx";
import { AlignmentCard } from "./alignment-card.tsx";
import { ModelsCard } from "./models-card.tsx";
import { ParticipantsCard } from "./participants-card.tsx";
import "./judging.css";

export default function SetPage() {
  const [, navigate] = useLocation();
  const path = url`/api/judging/${useParams<{ id: string }>().id}`;
  const report = useApi<JudgingReport>(path, { refetchInterval: 2000 });
  const [deleting, setDeleting] = useState(false);
  const [exporting, setExporting] = useState(false);
  const remove = useMutation({
    mutationFn: () => send("DELETE", path),
    onSuccess: () => navigate("/judging"),
  });
  const set = report.data;
  const actions = set && (
    <>
      <LinkButton icon={Download} href={`${path}/csv`} download>
        Export CSV
      </LinkButton>
      <Button icon={Database} onClick={() => setExporting(true)}>
        Export data set
      </Button>
      <IconButton icon={Trash2} label="Delete the set" onClick={() => setDeleting(true)} />
    </>
  );
  return (
    <Page
      title={set?.name ?? "Set"}
      parent={{ title: "Judging", href: "/judging" }}
      detail={set && `${plural(set.pairs || (set.draw?.pairs ?? 0), "pair")} from ${describeSources(set)}`}
      actions={actions}
      layout={set?.draw ? "wide" : "narrow"}
    >
      <Loaded query={report}>
        {(loaded) =>
          loaded.accuracies ? (
            <div className="stack">
              <ModelsCard path={path} report={loaded} />
              <AccuracyCards path={path} accuracies={loaded.accuracies} repeats={loaded.repeats} />
              {loaded.pairs > 0 && <ParticipantsCard path={path} report={loaded} />}
              {loaded.accuracies.people && <AlignmentCard path={path} alignment={loaded.alignment} />}
            </div>
          ) : (
            <div className="stack">
              <AlignmentCard path={path} alignment={loaded.alignment} />
              <ParticipantsCard path={path} report={loaded} />
              <ModelsCard path={path} report={loaded} />
            </div>
          )
        }
      </Loaded>
      {exporting && <DatasetDialog source={`judging:${set?.id}`} onClose={() => setExporting(false)} />}
      {deleting && (
        <Confirm
          title="Delete this set?"
          description="Every answer goes with it, and its links stop working. This cannot be undone."
          action="Delete"
          busy={remove.isPending}
          onConfirm={() => remove.mutate()}
          onClose={() => setDeleting(false)}
        />
      )}
    </Page>
  );
}
