import { useMutation } from "@tanstack/react-query";
import { ArrowDownUp, Database, Trash } from "lucide-react";
import { useState } from "react";
import { useLocation, useSearchParams } from "wouter";
import { formatReward, type Rollout } from "../../bridge/protocol/episodes.ts";
import { send, url } from "../client/http.ts";
import { runLink } from "../client/links.ts";
import { refresh, useApi } from "../client/queries.ts";
import { StatusBadge } from "../kit/badge.tsx";
import { Button, IconButton, LinkButton } from "../kit/button.tsx";
import { Confirm } from "../kit/dialog.tsx";
import { formatDate, plural } from "../kit/format.ts";
import { Card, Page } from "../kit/page.tsx";
import { Loaded } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";
import { DatasetDialog } from "../run/dataset-dialog.tsx";
import { useRolloutGroups } from "./rollout-groups.tsx";
import { RunLink } from "./run-link.tsx";
import "./run-table.css";

const PAGE_SIZE = 100;

/** One group's rollouts, by reward. */
export default function RolloutList() {
  const [, navigate] = useLocation();
  const [parameters] = useSearchParams();
  const group = parameters.get("group") ?? "";
  const [order, other] = parameters.get("order") === "best" ? ["best", "worst"] : ["worst", "best"];
  const [limit, setLimit] = useState(PAGE_SIZE);
  const [isDoomed, setDoomed] = useState(false);
  const [exporting, setExporting] = useState(false);
  const rollouts = useApi<Rollout[]>(url`/api/rollouts?group=${group}&order=${order}&limit=${limit}`, {
    refetchInterval: 2000,
  });
  const summary = useRolloutGroups()?.find((each) => each.group === group);
  const remove = useMutation({
    mutationFn: () => send("DELETE", url`/api/rollouts?group=${group}`),
    onSuccess: () => refresh("/api/rollouts/groups").then(() => navigate("/runs")),
  });
  const detail =
    summary &&
    `${plural(summary.rollouts, "rollout")}, ${order} first. Mean reward ${formatReward(summary.mean)}`;
  const actions = (
    <>
      <LinkButton icon={ArrowDownUp} href={url`/rollouts?group=${group}&order=${other}`}>
        Show the {other} first
      </LinkButton>
      <Button icon={Database} onClick={() => setExporting(true)}>
        Export data set
      </Button>
      <IconButton icon={Trash} label="Delete group" onClick={() => setDoomed(true)} />
    </>
  );
  return (
    <Page title={group} parent={{ title: "Runs", href: "/runs" }} detail={detail} actions={actions}>
      <Loaded query={rollouts}>
        {(found) => (
          <Card flush>
            <RolloutTable rollouts={found} />
          </Card>
        )}
      </Loaded>
      {summary && summary.rollouts > limit && (
        <Button onClick={() => setLimit(limit + PAGE_SIZE)}>Show more</Button>
      )}
      {exporting && <DatasetDialog source={`group:${group}`} onClose={() => setExporting(false)} />}
      {isDoomed && (
        <Confirm
          title="Delete this group?"
          description="Its rollouts go, but for those under way. This cannot be undone."
          action="Delete"
          busy={remove.isPending}
          onConfirm={() => remove.mutate()}
          onClose={() => setDoomed(false)}
        />
      )}
    </Page>
  );
}

function RolloutTable({ rollouts }: { rollouts: Rollout[] }) {
  return (
    <Table label="Rollouts">
      <thead>
        <tr>
          <th className="numeric" title="1 minus PL over the start's PL, or -1 for a script that failed">
            Reward
          </th>
          <th>Task</th>
          <th>Status</th>
          <th>Error</th>
          <th className="numeric">Steps</th>
          <th className="numeric">Started</th>
        </tr>
      </thead>
      <tbody>
        {rollouts.map(({ run, reward, steps, node, error }) => (
          <tr key={run.id} className="run-row">
            <td className="numeric rollout-reward">{formatReward(reward)}</td>
            <td>
              <RunLink
                href={runLink(run.id, node)}
                task={run.task}
                picture={error ? null : run.thumbnail}
                system={run.config.generator}
              />
            </td>
            <td>
              <StatusBadge status={run.status} />
            </td>
            <td>
              <div className="rollout-error muted">{error}</div>
            </td>
            <td className="numeric">{steps}</td>
            <td className="numeric muted">{formatDate(run.createdAt)}</td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
