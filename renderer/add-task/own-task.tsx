import { useMutation } from "@tanstack/react-query";
import { useEffect, useEffectEvent, useState } from "react";
import {
  FAMILY_OF_PART,
  type FilePath,
  type FoundScenes,
  joinStarters,
  type NewTask,
  type SceneOutline,
  StarterPart,
} from "../../bridge/protocol/add-task.ts";
import { LIMITS } from "../../bridge/protocol/limits.ts";
import { parseBox } from "../../bridge/protocol/picture-goal.ts";
import { FAMILY_TITLES, Family } from "../../bridge/protocol/task.ts";
import { send } from "../client/http.ts";
import { Button } from "../kit/button.tsx";
import { Confirm } from "../kit/dialog.tsx";
import { Checkbox, Field, Input, Select } from "../kit/form.tsx";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Card } from "../kit/page.tsx";
import { Notice } from "../kit/states.tsx";
import { CreateTask } from "./create-task.tsx";
import { GoalCard, type GoalInput, hasBadRegion, isComplete } from "./goal-card.tsx";
import type { ChosenFile } from "./path-field.tsx";
import { SceneField } from "./scene-field.tsx";
import { ScriptField } from "./script-field.tsx";
import { Warnings } from "./warnings.tsx";
import { WorkProgress } from "./work-progress.tsx";

const PART_TITLES: Record<StarterPart, string> = {
  lights: "Lights",
  world: "World",
  "shape-keys": "Shape keys",
  objects: "Objects",
  materials: "Materials",
};
const ADDED_CAMERAS = ["Camera1", "Camera2", "Camera3"];
const FORM = "own-task";
const NO_GOAL: GoalInput = { kind: "script", script: "", pictures: [], description: "" };

type OpenScene = ChosenFile & { outline: SceneOutline };

export function OwnTask() {
  const [scene, setScene] = useState<OpenScene | null>(null);
  const [lastFile, setLastFile] = useKept<ChosenFile | null>([FORM, "scene"], null);
  const opening = useMutation({
    mutationFn: async (file: ChosenFile) => ({
      ...file,
      outline: await send<SceneOutline>("POST", "/api/tasks/outline", file),
    }),
    onSuccess: (opened, file) => {
      setScene(opened);
      setLastFile(file);
    },
    onError: () => {},
  });
  // The scene is read anew, since it may have changed or gone while the page was away.
  const reopen = useEffectEvent(() => {
    if (lastFile) opening.mutate(lastFile, { onError: () => setLastFile(null) });
  });
  useEffect(() => reopen(), []);
  const finding = useMutation({
    mutationFn: (source: FilePath) => send<FoundScenes>("POST", "/api/tasks/scenes", source),
    onMutate: () => opening.reset(),
    onSuccess: ({ scenes: [first] }) => first && opening.mutate(first),
    onError: () => {},
  });
  const scenes = finding.data?.scenes ?? [];
  const isBusy = finding.isPending || opening.isPending;
  const error = finding.error ?? opening.error;
  return (
    <div className="stack">
      <Card title="Your own scene" description="Gymbal works on a copy. Your file is never written to.">
        <SceneField disabled={isBusy} onChoose={finding.mutate} />
        {scenes.length > 1 && (
          <Field label="Which of these is the scene?">
            <Select
              value={opening.variables?.path ?? ""}
              disabled={isBusy}
              onChange={({ target }) => {
                const chosen = scenes[target.selectedIndex];
                if (chosen) opening.mutate(chosen);
              }}
            >
              {scenes.map(({ path, name }) => (
                <option key={path} value={path}>
                  {name}
                </option>
              ))}
            </Select>
          </Field>
        )}
        {isBusy && <WorkProgress label="Opening the scene" />}
        {error && <Notice tone="danger">{error.message}</Notice>}
        <Warnings warnings={finding.data?.warnings} />
        {scene && (
          <Notice tone="success">
            {scene.name} is open. Cameras: {scene.outline.cameras.join(", ") || "none"}.
          </Notice>
        )}
        <Warnings warnings={scene?.outline.warnings} />
      </Card>
      {scene && <TaskForm scene={scene} />}
    </div>
  );
}

/** What has been typed outlasts the page, and opening the scene again, as one does after mending it. */
function TaskForm({ scene }: { scene: OpenScene }) {
  const { outline } = scene;
  const [edits, setEdits] = useKept<Partial<NewTask>>([FORM, "edits"], {});
  const edit = (change: Partial<NewTask>) => setEdits((before) => ({ ...before, ...change }));
  const [goal, setGoal] = useKept([FORM, "goal"], NO_GOAL);
  const [clearing, setClearing] = useState(false);
  const task: NewTask = {
    ...{
      name: scene.name.replace(/^.*[\\/]|\.blend$/gi, ""),
      family: "other",
      startScript: "",
      blend: scene.path,
    },
    ...{
      // A start script may make its own camera.
      addCameras: outline.cameras.length === 0 && !/camera_add|cameras\.new/.test(edits.startScript ?? ""),
      cameraEditable: false,
      replace: false,
      allowMissingFiles: false,
    },
    ...edits,
    goalScript: goal.kind === "script" ? goal.script : null,
    goalPictures: goal.kind === "pictures" ? goal.pictures.map(({ path }) => path) : [],
    ...(goal.kind === "reference" && {
      referencePicture: goal.pictures[0]?.path,
      referenceRegion: parseBox(goal.region ?? "") ?? undefined,
    }),
    description: goal.description,
  };
  const lacking = [
    task.name.trim() ? [] : "a name",
    task.startScript.trim() ? [] : "a start script",
    isComplete(goal) ? [] : "a goal",
    hasBadRegion(goal) ? "a region that lies within the picture" : [],
  ].flat();
  return (
    <>
      <Card
        title="Start script"
        description="Agents edit this script, so it should hold the values that matter."
      >
        <ScriptField
          label="Start script"
          value={task.startScript}
          onChange={(startScript) => edit({ startScript })}
        >
          <span className="muted small">Generate from</span>
          {StarterPart.options.map((part) => (
            <Button
              key={part}
              size="small"
              disabled={outline.starters[part].count === 0}
              onClick={() =>
                edit({ startScript: joinStarters(outline, [part]), family: FAMILY_OF_PART[part] })
              }
            >
              {PART_TITLES[part]} <span className="muted">{outline.starters[part].count}</span>
            </Button>
          ))}
        </ScriptField>
      </Card>
      <GoalCard
        goal={goal}
        startScript={task.startScript}
        cameras={task.addCameras ? ADDED_CAMERAS : outline.cameras}
        onChange={(change) => setGoal((before) => ({ ...before, ...change }))}
      />
      <Card title="Task">
        <div className="add-tasks-pair">
          <Field label="Name">
            <Input
              maxLength={LIMITS.taskName.characters}
              value={task.name}
              onChange={({ target }) => edit({ name: target.value })}
            />
          </Field>
          <Field label="Family">
            <Select
              value={task.family}
              onChange={({ target }) => edit({ family: Family.parse(target.value) })}
            >
              {Family.options.map((family) => (
                <option key={family} value={family}>
                  {FAMILY_TITLES[family]}
                </option>
              ))}
            </Select>
          </Field>
        </div>
        <Checkbox
          label="Add cameras, for three views in all"
          checked={task.addCameras}
          disabled={ADDED_CAMERAS.every((name) => outline.cameras.includes(name))}
          onChange={(addCameras) => edit({ addCameras })}
        />
        <Checkbox
          label="Let scripts move the cameras"
          checked={task.cameraEditable}
          onChange={(cameraEditable) => edit({ cameraEditable })}
        />
        <Checkbox
          label="Replace a task of the same name"
          checked={task.replace}
          onChange={(replace) => edit({ replace })}
        />
        <Checkbox
          label="Go on if files are missing"
          checked={task.allowMissingFiles}
          onChange={(allowMissingFiles) => edit({ allowMissingFiles })}
        />
        <CreateTask
          task={task}
          form={FORM}
          lacking={lacking}
          asReference={() => {
            setGoal((before) => ({ ...before, kind: "reference" }));
            edit({ replace: true });
          }}
        >
          <Button variant="ghost" onClick={() => setClearing(true)}>
            Clear
          </Button>
        </CreateTask>
      </Card>
      {clearing && (
        <Confirm
          title="Clear the form?"
          description="Its scripts, goal and name are dropped."
          action="Clear"
          onConfirm={() => {
            forgetKept([FORM]);
            setClearing(false);
          }}
          onClose={() => setClearing(false)}
        />
      )}
    </>
  );
}
