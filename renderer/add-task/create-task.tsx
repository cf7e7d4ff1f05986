import { useMutation } from "@tanstack/react-query";
import { ArrowRight, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { useLocation } from "wouter";
import type { CreatedTask, NewTask } from "../../bridge/protocol/add-task.ts";
import { send } from "../client/http.ts";
import { setupLink } from "../client/links.ts";
import { refresh } from "../client/queries.ts";
import { Button, LinkButton } from "../kit/button.tsx";
import { forgetKept } from "../kit/kept.ts";
import { Notice } from "../kit/states.tsx";
import { Warnings } from "./warnings.tsx";
import { WorkProgress } from "./work-progress.tsx";

interface CreateTaskProps {
  task: Partial<NewTask>;
  /** The key under which the form is kept. It is forgotten once the task is in use. */
  form: string;
  /** Such as "a name". */
  lacking: string[];
  /** Makes the goal picture a reference. It is offered where the picture does not line up. */
  asReference?(): void;
  /** More buttons. */
  children?: ReactNode;
}

/** The end of a form: its button, and what came of it. */
export function CreateTask({ task, form, lacking, asReference, children }: CreateTaskProps) {
  const [, navigate] = useLocation();
  const creating = useMutation({
    mutationFn: () => send<CreatedTask>("POST", "/api/tasks", task),
    onSuccess: async (created) => {
      await refresh("/api/tasks");
      if (created.warnings.length > 0) return;
      navigate(setupLink(created.task.id));
      forgetKept([form]);
    },
    onError: () => {},
  });
  return (
    <>
      {creating.isPending && <WorkProgress label="Checking the task" />}
      {creating.error && <Notice tone="danger">{creating.error.message}</Notice>}
      {creating.data && (
        <>
          <Notice tone="success">Created {creating.data.task.id}.</Notice>
          <Warnings warnings={creating.data.warnings} />
        </>
      )}
      <div className="row">
        {creating.data && (
          <LinkButton
            variant="primary"
            icon={ArrowRight}
            href={setupLink(creating.data.task.id)}
            onClick={() => forgetKept([form])}
          >
            Set up a run
          </LinkButton>
        )}
        {asReference && creating.data?.task.photograph?.linesUp === false && (
          <Button
            onClick={() => {
              asReference();
              creating.reset();
            }}
          >
            Use it as a reference
          </Button>
        )}
        <Button
          variant={creating.data ? "default" : "primary"}
          icon={Plus}
          busy={creating.isPending}
          disabled={lacking.length > 0}
          onClick={() => creating.mutate()}
        >
          {creating.data ? "Create it again" : "Create the task"}
        </Button>
        {lacking.length > 0 && <span className="muted small">It still needs {lacking.join(" and ")}.</span>}
        <span className="grow" />
        {children}
      </div>
    </>
  );
}
