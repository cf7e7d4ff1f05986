import { useMutation } from "@tanstack/react-query";
import { ChevronLeft, ChevronRight, FolderOpen, Network, Play } from "lucide-react";
import { useState } from "react";
import { Redirect, useLocation, useSearchParams } from "wouter";
import type { RunPage } from "../../bridge/protocol/api.ts";
import type { RunSummary } from "../../bridge/protocol/run-summary.ts";
import { send, url } from "../client/http.ts";
import { runLink } from "../client/links.ts";
import { refresh, useApi } from "../client/queries.ts";
import { FileButton, IconButton, LinkButton } from "../kit/button.tsx";
import { Confirm } from "../kit/dialog.tsx";
import { formatDate, plural } from "../kit/format.ts";
import { taskName } from "../kit/names.ts";
import { Card, Page } from "../kit/page.tsx";
import { Empty, Loaded } from "../kit/states.tsx";
import { Examples } from "./examples.tsx";
import { RolloutGroups, useRolloutGroups } from "./rollout-groups.tsx";
import { RunTable } from "./run-table.tsx";

const PAGE_SIZE = 50;

export default function RunList() {
  const [, navigate] = useLocation();
  const [parameters] = useSearchParams();
  const page = Math.max(1, Number.parseInt(parameters.get("page") ?? "", 10) || 1);
  const offset = (page - 1) * PAGE_SIZE;
  const runs = useApi<RunPage>(`/api/runs?limit=${PAGE_SIZE}&offset=${offset}`, { refetchInterval: 2000 });
  const groups = useRolloutGroups() ?? [];
  const [doomed, setDoomed] = useState<RunSummary | null>(null);
  const open = useMutation({
    mutationFn: (file: File) => send<{ id: string }>("POST", "/api/runs/import", file),
    onSuccess: ({ id }) => navigate(runLink(id)),
  });
  const total = runs.data?.total ?? 0;
  const pages = Math.ceil(total / PAGE_SIZE);
  if (total > 0 && page > pages) return <Redirect to={`/runs?page=${pages}`} replace />;

  const actions = (
    <>
      {pages > 1 && (
        <>
          <IconButton
            icon={ChevronLeft}
            label="Newer runs"
            disabled={page === 1}
            onClick={() => navigate(`/runs?page=${page - 1}`)}
          />
          <span className="muted numeric">
            {page} of {pages}
          </span>
          <IconButton
            icon={ChevronRight}
            label="Older runs"
            disabled={page === pages}
            onClick={() => navigate(`/runs?page=${page + 1}`)}
          />
        </>
      )}
      <FileButton
        icon={FolderOpen}
        accept=".gymbal"
        busy={open.isPending}
        onFiles={([file]) => open.mutate(file)}
      >
        Open a run file
      </FileButton>
      <LinkButton variant="primary" icon={Play} href="/tasks">
        New run
      </LinkButton>
    </>
  );
  return (
    <Page title="Runs" detail={total > 0 && plural(total, "run")} actions={actions}>
      {page === 1 && groups.length > 0 && <RolloutGroups groups={groups} />}
      <Loaded query={runs}>
        {({ runs }) =>
          total === 0 ? (
            <Empty
              icon={Network}
              title="No runs yet"
              action={<LinkButton href="/tasks">Pick a task</LinkButton>}
            >
              Pick a task and press Run. The built-in generator and verifier need no API key.
            </Empty>
          ) : (
            <Card flush>
              <RunTable runs={runs} onDelete={setDoomed} />
            </Card>
          )
        }
      </Loaded>
      <Examples />
      {doomed && <DeleteDialog run={doomed} onClose={() => setDoomed(null)} />}
    </Page>
  );
}

function DeleteDialog({ run, onClose }: { run: RunSummary; onClose: () => void }) {
  const remove = useMutation({
    mutationFn: () => send("DELETE", url`/api/runs/${run.id}`),
    onSuccess: () => refresh("/api/runs?").then(onClose),
  });
  const inStudy = run.tags.study
    ? ` It is the result of participant ${run.tags.participant}, and will leave their study and the leaderboard's Human row.`
    : "";
  return (
    <Confirm
      title="Delete this run?"
      description={`${taskName(run.task)}, started ${formatDate(run.createdAt)}, with ${plural(run.candidates, "candidate")}.${inStudy} This cannot be undone.`}
      action="Delete"
      busy={remove.isPending}
      onConfirm={() => remove.mutate()}
      onClose={onClose}
    />
  );
}
