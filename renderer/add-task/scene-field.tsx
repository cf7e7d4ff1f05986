import { useMutation } from "@tanstack/react-query";
import { FolderUp, Upload } from "lucide-react";
import { useRef } from "react";
import type { FilePath } from "../../bridge/protocol/add-task.ts";
import { Button, FileButton } from "../kit/button.tsx";
import { clearTypedPath, TypedPath, uploadTogether } from "./path-field.tsx";

const LABEL = "Scene";

/** Returns the folder that holds them, or the file where there is just one, which may be a zip. */
async function uploadAll(files: File[]): Promise<FilePath> {
  const { folder, files: sent } = await uploadTogether(files);
  return (sent.length === 1 && sent[0]) || folder;
}

/** Takes a scene alone, or with the files that it needs. */
export function SceneField({ disabled, onChoose }: { disabled: boolean; onChoose(source: FilePath): void }) {
  const folderInput = useRef<HTMLInputElement>(null);
  const uploading = useMutation({
    mutationFn: uploadAll,
    onSuccess: (source) => {
      clearTypedPath(LABEL);
      onChoose(source);
    },
  });
  const state = { disabled, busy: uploading.isPending };
  return (
    <TypedPath
      label={LABEL}
      hint="Type a path on the machine that Gymbal runs on, or upload the scene with its textures and other files: picked together, as a zip, or as a folder."
      placeholder="/data/kitchen.blend"
      action="Open"
      disabled={disabled}
      onChoose={onChoose}
    >
      <FileButton icon={Upload} accept="" multiple {...state} onFiles={uploading.mutate}>
        Upload files
      </FileButton>
      <Button icon={FolderUp} {...state} onClick={() => folderInput.current?.click()}>
        Upload a folder
      </Button>
      <input
        ref={folderInput}
        hidden
        type="file"
        {...{ webkitdirectory: "" }}
        onChange={({ target }) => {
          const files = [...(target.files ?? [])];
          // Lets the same folder be picked twice in a row.
          target.value = "";
          if (files.length > 0) uploading.mutate(files);
        }}
      />
    </TypedPath>
  );
}
