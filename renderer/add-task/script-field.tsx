import { useMutation } from "@tanstack/react-query";
import { FileUp } from "lucide-react";
import type { ReactNode } from "react";
import { send } from "../client/http.ts";
import { ScriptEditor } from "../code/script-editor.tsx";
import { FileButton } from "../kit/button.tsx";
import { upload } from "./path-field.tsx";

interface LoadTextProps {
  label: string;
  accept: string;
  onText(text: string): void;
}

/** The bridge decodes the file, so that it reads as it would on the command line. */
export function LoadTextButton({ label, accept, onText }: LoadTextProps) {
  const loading = useMutation({
    mutationFn: async (file: File) => send<{ text: string }>("POST", "/api/tasks/text", await upload(file)),
    onSuccess: ({ text }) => onText(text),
  });
  return (
    <FileButton
      size="small"
      icon={FileUp}
      accept={accept}
      busy={loading.isPending}
      onFiles={([file]) => loading.mutate(file)}
    >
      {label}
    </FileButton>
  );
}

interface ScriptFieldProps {
  label: string;
  value: string;
  onChange(script: string): void;
  /** Other ways to fill it, shown beside the one that loads a file. */
  children: ReactNode;
}

export function ScriptField({ label, value, onChange, children }: ScriptFieldProps) {
  return (
    <>
      <div className="row wrap">
        <div className="row wrap grow">{children}</div>
        <LoadTextButton label="Load a script" accept=".py,.txt" onText={onChange} />
      </div>
      <div className="add-tasks-script">
        <ScriptEditor label={label} value={value} onChange={onChange} />
      </div>
    </>
  );
}
