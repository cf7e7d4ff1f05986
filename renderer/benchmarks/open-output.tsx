import { useMutation } from "@tanstack/react-query";
import { FolderTree } from "lucide-react";
import { useState } from "react";
import { useLocation } from "wouter";
import { send } from "../client/http.ts";
import { runLink } from "../client/links.ts";
import { refresh } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Field, Input } from "../kit/form.tsx";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Notice } from "../kit/states.tsx";

/** Windows' "Copy as path" adds quotes. */
const unquoted = (typed: string) => typed.trim().replace(/^"(.*)"$/, "$1");

export function OpenOutputButton() {
  const [, navigate] = useLocation();
  const [isOpen, setOpen] = useState(false);
  const [path, setPath] = useKept(["open-output", "path"], "");
  const [task, setTask] = useKept(["open-output", "task"], "");
  const open = useMutation({
    mutationFn: () =>
      send<{ ids: string[] }>("POST", "/api/reference/open", {
        path: unquoted(path),
        task: unquoted(task) || undefined,
      }),
    onSuccess: ({ ids: [first, ...others] }) => {
      setOpen(false);
      forgetKept(["open-output"]);
      void refresh("/api/runs?");
      navigate(first && others.length === 0 ? runLink(first) : "/runs");
    },
    // Shown in the dialog instead of in a toast.
    onError: () => {},
  });
  return (
    <>
      <Button icon={FolderTree} onClick={() => setOpen(true)}>
        Open an output folder
      </Button>
      {isOpen && (
        <Dialog
          title="Open an output folder"
          description="Each search tree that BlenderGym's code or BlenderAlchemy wrote in it becomes a run."
          onClose={() => setOpen(false)}
          onSubmit={() => open.mutate()}
          footer={
            <Button type="submit" variant="primary" busy={open.isPending} disabled={unquoted(path) === ""}>
              Open
            </Button>
          }
        >
          <Field label="Path" hint="On the machine that Gymbal runs on.">
            <Input
              className="mono"
              placeholder="system/outputs/outputs_test/lighting1"
              value={path}
              onChange={({ target }) => setPath(target.value)}
            />
          </Field>
          <Field
            label="Task"
            hint="Optional. With an id or an instance folder, every script is rendered and scored."
          >
            <Input className="mono" value={task} onChange={({ target }) => setTask(target.value)} />
          </Field>
          {open.error && <Notice tone="danger">{open.error.message}</Notice>}
        </Dialog>
      )}
    </>
  );
}
