import { Expand, Move3d, Rotate3d, Video } from "lucide-react";
import { useCallback, useMemo, useState } from "react";
import { Matrix4 } from "three";
import type { Family } from "../../bridge/protocol/task.ts";
import { Button, IconButton } from "../kit/button.tsx";
import { Checkbox, SegmentedControl, Select } from "../kit/form.tsx";
import { useShortcuts } from "../kit/shortcuts.ts";
import { Toolbar } from "../kit/toolbar.tsx";
import { Markers } from "../scene/markers.tsx";
import type { Viewpoint } from "../scene/orbit.tsx";
import { subjectBounds, withoutBackdrop } from "../scene/pieces.ts";
import { SceneCanvas } from "../scene/scene-canvas.tsx";
import { Surfaces } from "../scene/surfaces.tsx";
import type { Editing } from "./editing.ts";
import { Handle, type Tool } from "./handle.tsx";
import { movesOf } from "./placing.ts";
import type { Shown } from "./previewer.ts";
import "../scene/scene-compare.css";

interface SceneEditorProps {
  editing: Editing;
  shape: NonNullable<Shown["shape"]>;
  family: Family;
  aspect: number;
  selected: string | null;
  onSelect(object: string | null): void;
}

/** The 3D view, with handles on the selected object. */
export function SceneEditor({
  editing,
  shape: { geometry, poses },
  family,
  aspect,
  selected,
  onSelect,
}: SceneEditorProps) {
  const { knobs } = editing.history.useValue().now;
  const aboutLight = family === "lighting";
  const [tool, setTool] = useState<Tool>("translate");
  const [walls, setWalls] = useState(true);
  const [lit, setLit] = useState(aboutLight);
  const [viewpoint, setViewpoint] = useState<Viewpoint>({ camera: geometry.cameras[0]?.name ?? "" });
  useShortcuts("3D view", [
    { key: "g", title: "Move", run: () => setTool("translate") },
    { key: "r", title: "Rotate", run: () => setTool("rotate") },
    { key: "Escape", title: "Select nothing", run: () => onSelect(null) },
  ]);

  const props = useMemo(() => withoutBackdrop(geometry), [geometry]);
  const markerSize = useMemo(() => subjectBounds(geometry).radius / 4, [geometry]);
  // Each new object redraws the scene, which is slow for a large one. Most knobs move nothing.
  const placing = JSON.stringify(knobs?.map((knob) => "drives" in knob && [knob.drives, knob.value]));
  // biome-ignore lint/correctness/useExhaustiveDependencies: `placing` is what counts of the knobs
  const moves = useMemo(() => movesOf(knobs, poses), [placing, poses]);
  const lights = useMemo(
    () =>
      geometry.lights
        .filter(({ name }) => lit || name === selected)
        .map((light) => {
          const matrix = new Matrix4()
            .fromArray(light.matrix)
            .premultiply(moves.get(light.name) ?? new Matrix4());
          return { ...light, matrix: matrix.toArray() };
        }),
    [geometry, lit, selected, moves],
  );
  const movable = useMemo(() => {
    const inView = new Set([
      ...props.instances.map(({ root }) => root),
      ...geometry.lights.map(({ name }) => name),
    ]);
    return poses.filter(({ name }) => moves.has(name) || inView.has(name));
  }, [props, geometry, poses, moves]);
  const pose = movable.find(({ name }) => name === selected);
  const pick = useCallback(
    (name: string) => onSelect(movable.some((each) => each.name === name) ? name : null),
    [movable, onSelect],
  );
  const handled = knobs && pose;
  const canvas = useMemo(
    () => (
      <SceneCanvas geometry={geometry} viewpoint={viewpoint} aspect={aspect} onMiss={() => onSelect(null)}>
        <Surfaces geometry={walls ? geometry : props} moves={moves} onPick={pick} />
        <Markers lights={lights} cameras={[]} size={markerSize} onPick={pick} />
        {handled && (
          <Handle
            editing={editing}
            pose={handled}
            tool={handled.rotation ? tool : "translate"}
            labelled={!lights.some(({ name }) => name === handled.name)}
          />
        )}
      </SceneCanvas>
    ),
    [
      geometry,
      viewpoint,
      aspect,
      onSelect,
      walls,
      props,
      moves,
      pick,
      lights,
      markerSize,
      handled,
      editing,
      tool,
    ],
  );

  return (
    <section className="scene-compare" aria-label="Your scene in 3D">
      <Toolbar>
        <Select
          className="editor-object"
          aria-label="Selected object"
          value={pose?.name ?? ""}
          onChange={({ target }) => {
            pick(target.value);
            // Lights mostly stand where no camera sees them, and so would their handles.
            if (geometry.lights.some(({ name }) => name === target.value))
              setViewpoint({ frame: "everything" });
          }}
        >
          <option value="">{aboutLight ? "Select a light" : "Select an object"}</option>
          {movable.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </Select>
        <SegmentedControl
          label="Handles"
          value={tool}
          options={[
            { value: "translate", label: "Move", icon: Move3d },
            { value: "rotate", label: "Rotate", icon: Rotate3d, disabled: pose?.rotation === null },
          ]}
          onChange={setTool}
        />
        <Checkbox label="Walls" checked={walls} onChange={setWalls} />
        <Checkbox label="Lights" checked={lit} onChange={setLit} />
      </Toolbar>
      <div className="scene-viewport">{canvas}</div>
      <div className="scene-status">
        <span className="muted">
          {family === "material" ? "Only renders show materials." : "Click to select. Drag to orbit."}
        </span>
        <span className="scene-framing wrap">
          {geometry.cameras.map(({ name }) => (
            <Button
              key={name}
              size="small"
              variant="ghost"
              icon={Video}
              onClick={() => setViewpoint({ camera: name })}
            >
              {name}
            </Button>
          ))}
          <IconButton
            size="small"
            label="Frame everything"
            icon={Expand}
            onClick={() => setViewpoint({ frame: "everything" })}
          />
        </span>
      </div>
    </section>
  );
}
