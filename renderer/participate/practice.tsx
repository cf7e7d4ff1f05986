import { useMutation } from "@tanstack/react-query";
import { Hand, Play } from "lucide-react";
import { useLocation, useSearchParams } from "wouter";
import { participantPath, Rules } from "../../bridge/protocol/study.ts";
import { send, url } from "../client/http.ts";
import { useApi, useTasks } from "../client/queries.ts";
import { Button, LinkButton } from "../kit/button.tsx";
import { useKept } from "../kit/kept.ts";
import { Card, Page } from "../kit/page.tsx";
import { Empty, Notice } from "../kit/states.tsx";
import { RulesFields } from "./rules-fields.tsx";

export default function Practice() {
  const task = useSearchParams()[0].get("task");
  const [, navigate] = useLocation();
  const [rules, setRules] = useKept(["practice"], Rules.parse({}));
  const title = useTasks().data?.find(({ id }) => id === task)?.title;
  const open = useApi<{ code: string | null }>(task && url`/api/practice?task=${task}`).data?.code;
  const invalid = !Rules.safeParse(rules).success;
  const begin = useMutation({
    mutationFn: (_where: "here" | "blender") =>
      send<{ code: string }>("POST", "/api/practice", { task, ...rules }),
    onSuccess: ({ code }, where) =>
      navigate(participantPath(code) + (where === "here" ? url`?start&task=${task ?? ""}` : "")),
  });
  return (
    <Page title="Practice" parent={{ title: "Tasks", href: "/tasks" }} detail={task} layout="narrow">
      {!task ? (
        <Empty
          icon={Hand}
          title="Choose a task to practise"
          action={<LinkButton href="/tasks">Go to the tasks</LinkButton>}
        />
      ) : open ? (
        <Notice
          action={
            <LinkButton variant="primary" href={participantPath(open)}>
              Continue
            </LinkButton>
          }
        >
          You have begun this task, and its clock is running.
        </Notice>
      ) : (
        <Card
          title={title ?? task}
          description="Edit the scene by hand, with live metrics. Practice does not count towards the leaderboard."
        >
          <RulesFields value={rules} onChange={(change) => setRules({ ...rules, ...change })} />
          <div className="row">
            <Button
              variant="primary"
              icon={Play}
              busy={begin.isPending}
              disabled={invalid}
              onClick={() => begin.mutate("here")}
            >
              Start
            </Button>
            <Button disabled={invalid || begin.isPending} onClick={() => begin.mutate("blender")}>
              Work in Blender instead
            </Button>
          </div>
        </Card>
      )}
    </Page>
  );
}
