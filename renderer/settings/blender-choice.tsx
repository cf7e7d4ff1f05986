import { useMutation } from "@tanstack/react-query";
import { FolderOpen } from "lucide-react";
import { useId } from "react";
import type { Settings } from "../../bridge/protocol/desktop.ts";
import { send } from "../client/http.ts";
import { refresh, useApi } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Field, Input } from "../kit/form.tsx";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Card } from "../kit/page.tsx";
import { Loaded, Notice } from "../kit/states.tsx";
import { toast } from "../kit/toast.tsx";
import { desktopHost } from "./desktop-host.ts";

export function BlenderChoice() {
  const settings = useApi<Settings>("/api/settings");
  return (
    <Card title="Blender for rendering" description="Scores compare only between runs on the same Blender.">
      <Loaded query={settings}>{(found) => <ChoiceForm key={found.blender} settings={found} />}</Loaded>
    </Card>
  );
}

function ChoiceForm({
  settings: { blender, blenderVariable, installed, needsRestart },
}: {
  settings: Settings;
}) {
  const [path, setPath] = useKept(["blender-choice", blender ?? ""], blender ?? "");
  const list = useId();
  const choose = useMutation({
    mutationFn: () => send("PUT", "/api/settings/blender", { path: path.trim() || null }),
    onSuccess() {
      toast("Saved");
      void refresh("/api/doctor");
      return refresh("/api/settings").then(() => forgetKept(["blender-choice"]));
    },
    // It is shown under the field.
    onError() {},
  });
  const browse = async () => setPath((await desktopHost?.pickBlender()) ?? path);
  return (
    <form
      className="stack settings-choice"
      onSubmit={(event) => {
        event.preventDefault();
        choose.mutate();
      }}
    >
      <Field
        label="Program"
        hint="Blender 3.4 or later, or a Python that has bpy. Leave it empty, and Gymbal finds or installs one."
        error={choose.error?.message}
      >
        <div className="row">
          <Input
            className="grow mono"
            list={list}
            placeholder="Automatic"
            value={path}
            onChange={({ target }) => setPath(target.value)}
          />
          {desktopHost && (
            <Button icon={FolderOpen} onClick={browse}>
              Browse…
            </Button>
          )}
          <Button type="submit" disabled={path.trim() === (blender ?? "")} busy={choose.isPending}>
            Try and save
          </Button>
        </div>
      </Field>
      <datalist id={list}>
        {installed.map((program) => (
          <option key={program} value={program} />
        ))}
      </datalist>
      {blenderVariable && (
        <Notice>
          <code>GYMBAL_BLENDER</code> is set to <code>{blenderVariable}</code>, and wins over this choice.
        </Notice>
      )}
      {needsRestart && <Notice tone="warning">Restart Gymbal to render with this choice.</Notice>}
    </form>
  );
}
