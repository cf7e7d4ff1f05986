import { useMutation } from "@tanstack/react-query";
import { Upload, X } from "lucide-react";
import { MESH_EXTENSIONS, type NewTask } from "../../bridge/protocol/add-task.ts";
import { LIMITS } from "../../bridge/protocol/limits.ts";
import { send } from "../client/http.ts";
import { Button, FileButton } from "../kit/button.tsx";
import { Checkbox, Field, Input } from "../kit/form.tsx";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Card } from "../kit/page.tsx";
import { Notice } from "../kit/states.tsx";
import { CreateTask } from "./create-task.tsx";
import { type ChosenFile, clearTypedPath, TypedPath, uploadTogether } from "./path-field.tsx";

const FORM = "object-task";
const LABEL = "Object";

type Goal = Pick<Partial<NewTask>, "goalMesh" | "goalScript" | "goalPictures" | "scriptFolder">;

const isMesh = ({ name }: ChosenFile) =>
  MESH_EXTENSIONS.some((ending) => name.toLowerCase().endsWith(ending));
const isScript = ({ name }: ChosenFile) => /\.py$/i.test(name);
const isPicture = ({ name }: ChosenFile) => /\.(png|jpe?g|webp|tiff?|avif|gif)$/i.test(name);

/** Files beside a mesh or a script are what it needs. Without either, they are pictures of the object. */
async function goalIn(files: ChosenFile[]): Promise<{ goal: Goal; name: string; kind: string }> {
  const [script, mesh, pictures] = [files.find(isScript), files.find(isMesh), files.filter(isPicture)];
  if (script) {
    const { text } = await send<{ text: string }>("POST", "/api/tasks/text", {
      path: script.path,
      kind: "script",
    });
    const scriptFolder = script.path.replace(/[^\\/]*$/, "") || ".";
    return { goal: { goalScript: text, scriptFolder }, name: script.name, kind: "script" };
  }
  if (mesh) return { goal: { goalMesh: mesh.path }, name: mesh.name, kind: "mesh" };
  if (!pictures[0])
    throw new Error(`Choose a mesh (${MESH_EXTENSIONS.join(", ")}), a .py script or a picture.`);
  const kind = pictures.length > 1 ? "pictures" : "picture";
  return {
    goal: { goalPictures: pictures.map(({ path }) => path) },
    name: pictures.map(({ name }) => name).join(", "),
    kind,
  };
}

/** A `modeling` task, which needs no scene and no start script. */
export function ObjectTask() {
  const [chosen, setChosen] = useKept<Awaited<ReturnType<typeof goalIn>> | null>([FORM, "goal"], null);
  const [edits, setEdits] = useKept<Partial<NewTask>>([FORM, "edits"], {});
  const choosing = useMutation({
    mutationFn: async (source: ChosenFile | File[]) =>
      goalIn(Array.isArray(source) ? (await uploadTogether(source)).files : [source]),
    onSuccess: (found) => {
      clearTypedPath(LABEL);
      setChosen(found);
    },
    onError: () => {},
  });
  const task = { name: chosen?.name.replace(/\.\w+(, .*)?$/, "") ?? "", ...edits, ...chosen?.goal };
  return (
    <Card
      title="An object to build"
      description="Agents build it from nothing. Gymbal supplies the light and the cameras."
    >
      <TypedPath
        label={LABEL}
        hint="A mesh (glTF, OBJ, PLY or STL), a script that makes one, or a picture. Upload a mesh together with its materials and textures."
        placeholder="/data/teapot.glb"
        action="Choose"
        disabled={choosing.isPending}
        onChoose={choosing.mutate}
      >
        <FileButton icon={Upload} accept="" multiple busy={choosing.isPending} onFiles={choosing.mutate}>
          Upload
        </FileButton>
      </TypedPath>
      {choosing.error && <Notice tone="danger">{choosing.error.message}</Notice>}
      {chosen && (
        <>
          <p className="truncate">
            The goal is the {chosen.kind} <strong>{chosen.name}</strong>.
          </p>
          <Field label="Task name">
            <Input
              maxLength={LIMITS.taskName.characters}
              value={task.name}
              onChange={({ target }) => setEdits({ ...edits, name: target.value })}
            />
          </Field>
          <Field label="What it is (optional)">
            <Input
              value={edits.description ?? ""}
              placeholder="A teapot with a curved spout."
              onChange={({ target }) => setEdits({ ...edits, description: target.value })}
            />
          </Field>
          <Checkbox
            label="Replace a task of this name"
            checked={edits.replace ?? false}
            onChange={(replace) => setEdits({ ...edits, replace })}
          />
          <Checkbox
            label="Go on without missing textures"
            checked={edits.allowMissingFiles ?? false}
            onChange={(allowMissingFiles) => setEdits({ ...edits, allowMissingFiles })}
          />
          <CreateTask task={task} form={FORM} lacking={task.name.trim() ? [] : ["a name"]}>
            <Button variant="ghost" icon={X} onClick={() => forgetKept([FORM])}>
              Cancel
            </Button>
          </CreateTask>
        </>
      )}
    </Card>
  );
}
