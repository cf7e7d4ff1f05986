import { useMutation } from "@tanstack/react-query";
import { Upload } from "lucide-react";
import type { ReactNode } from "react";
import type { FilePath } from "../../bridge/protocol/add-task.ts";
import { send, url } from "../client/http.ts";
import { Button, FileButton } from "../kit/button.tsx";
import { Field, Input } from "../kit/form.tsx";
import { forgetKept, useKept } from "../kit/kept.ts";

/** A file on the bridge's machine, with the name that the user knows it by. */
export interface ChosenFile extends FilePath {
  name: string;
}

export async function upload(file: File): Promise<ChosenFile> {
  return {
    ...(await send<FilePath>("POST", url`/api/tasks/uploads?name=${file.name}`, file)),
    name: file.name,
  };
}

/** Into one folder, where they find each other by their names. */
export async function uploadTogether(picked: File[]): Promise<{ folder: FilePath; files: ChosenFile[] }> {
  const folder = await send<FilePath>("POST", "/api/tasks/uploads/folders");
  const files: ChosenFile[] = [];
  for (const file of picked) {
    const name = file.webkitRelativePath || file.name;
    files.push({
      ...(await send<FilePath>("POST", url`/api/tasks/uploads?name=${name}&folder=${folder.path}`, file)),
      name,
    });
  }
  return { folder, files };
}

interface PathProps {
  label: string;
  placeholder: string;
  /** The verb on the button that takes a typed path. */
  action: string;
  disabled?: boolean;
  onChoose(file: ChosenFile): void;
}

/** Takes a path on the bridge's machine, or uploads a file from the browser's. */
export function PathField({ accept, ...field }: PathProps & { accept: string }) {
  const uploading = useMutation({
    mutationFn: upload,
    onSuccess: (file) => {
      clearTypedPath(field.label);
      field.onChoose(file);
    },
  });
  return (
    <TypedPath {...field} hint="Type a path on the machine that Gymbal runs on, or upload a file.">
      <FileButton
        icon={Upload}
        accept={accept}
        disabled={field.disabled}
        busy={uploading.isPending}
        onFiles={([file]) => uploading.mutate(file)}
      >
        Upload
      </FileButton>
    </TypedPath>
  );
}

/** An upload takes the place of what was typed. */
export function clearTypedPath(label: string): void {
  forgetKept(["typed-path", label]);
}

/** `children` are the other ways to choose. */
export function TypedPath(props: PathProps & { hint: string; children: ReactNode }) {
  const { label, hint, placeholder, action, disabled, onChoose, children } = props;
  const [typed, setTyped] = useKept(["typed-path", label], "");
  // Windows' "Copy as path" adds the quotes.
  const path = typed.trim().replace(/^"(.*)"$/, "$1");
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        onChoose({ path, name: path.split(/[\\/]/).at(-1) ?? path });
      }}
    >
      <Field label={label} hint={hint}>
        <div className="row">
          <Input
            className="mono grow"
            placeholder={placeholder}
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
          <Button type="submit" disabled={disabled || path === ""}>
            {action}
          </Button>
          {children}
        </div>
      </Field>
    </form>
  );
}
