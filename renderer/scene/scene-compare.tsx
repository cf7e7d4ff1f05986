import { Expand, Focus } from "lucide-react";
import { useMemo, useState } from "react";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import type { SceneGeometry } from "../../bridge/protocol/geometry.ts";
import { HeatLegend } from "../compare/heat-legend.tsx";
import { DISTANCE_SCALE } from "../compare/heat-scale.ts";
import { aspectStyle } from "../kit/aspect.ts";
import { IconButton } from "../kit/button.tsx";
import { Checkbox, SegmentedControl, Select } from "../kit/form.tsx";
import { plural } from "../kit/format.ts";
import { Spinner } from "../kit/progress.tsx";
import { createStore } from "../kit/store.ts";
import { Toolbar } from "../kit/toolbar.tsx";
import type { DistanceReply, DistanceRequest } from "./distance.worker.ts";
import { Clay, DistanceSurface } from "./distance-surface.tsx";
import { GOAL_COLOR, GoalOverlay } from "./goal-overlay.tsx";
import { Markers } from "./markers.tsx";
import type { Viewpoint } from "./orbit.tsx";
import { Outline } from "./outline.tsx";
import { splitByChange, subjectBounds, withoutBackdrop } from "./pieces.ts";
import { SceneCanvas } from "./scene-canvas.tsx";
import { Surfaces } from "./surfaces.tsx";
import { useDistances } from "./use-distances.ts";
import "./scene-compare.css";

const shown = createStore({
  coloring: "material" as "material" | "distance",
  overlay: true,
  markers: true,
  backdrop: true,
});

interface SceneCompareProps {
  scene: SceneGeometry;
  goal: SceneGeometry | null;
  /** Width over height of the cameras' pictures. */
  aspect: number;
  /** The names of the objects to outline. */
  outlined: readonly string[];
  /** While the geometry that should be shown is on its way. */
  stale: boolean;
}

/** A scene beside its goal, where the goal's geometry is known. Fills its parent. */
export function SceneCompare({ scene, goal, aspect, outlined, stale }: SceneCompareProps) {
  const options = shown.useValue();
  const show = (part: Partial<typeof options>) => shown.set({ ...options, ...part });
  const parts = useMemo(() => goal && compare(scene, goal), [scene, goal]);
  const [whole, inPlace] = useMemo(
    () => [scene, parts?.shared].map((part) => part && (options.backdrop ? part : withoutBackdrop(part))),
    [scene, parts, options.backdrop],
  );
  // Only a camera's own view is sure to show the subject, large and with no wall in the way.
  const first = scene.cameras[0]?.name ?? null;
  const [viewpoint, setViewpoint] = useState<Viewpoint>(
    first === null ? { frame: "subject" } : { camera: first },
  );
  const [through, setThrough] = useState(first);
  const [picked, setPicked] = useState<string | null>(null);
  const look = (to: Viewpoint) => {
    setViewpoint(to);
    setThrough("camera" in to ? to.camera : null);
    if ("frame" in to && to.frame === "everything") show({ markers: true });
  };

  const radius = useMemo(() => subjectBounds(goal ?? scene).radius, [scene, goal]);
  const byDistance = options.coloring === "distance" && parts !== null;
  const request = useMemo(
    (): DistanceRequest | null =>
      byDistance && goal && parts.changed.instances.length > 0 ? [parts.changed, goal, radius / 30] : null,
    [byDistance, parts, goal, radius],
  );
  const distances = useDistances(request);
  const overlay = options.overlay ? parts?.wanted : undefined;

  return (
    <div className="scene-compare" aria-busy={stale}>
      <Toolbar>
        <SegmentedControl
          label="Colour surfaces by"
          value={byDistance ? "distance" : "material"}
          options={[
            { value: "material", label: "Material" },
            { value: "distance", label: "Distance", disabled: !goal },
          ]}
          onChange={(coloring) => show({ coloring })}
        />
        <Checkbox
          label="Goal"
          checked={!!overlay}
          disabled={!goal}
          onChange={(on) => show({ overlay: on })}
        />
        <Checkbox label="Walls" checked={options.backdrop} onChange={(backdrop) => show({ backdrop })} />
        <Checkbox
          label="Lights and cameras"
          checked={options.markers}
          onChange={(markers) => show({ markers })}
        />
        <span className="grow" />
        <Select
          aria-label="Look through"
          value={through ?? ""}
          onChange={({ target }) => look(target.value ? { camera: target.value } : { frame: "subject" })}
        >
          <option value="">Free view</option>
          {scene.cameras.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </Select>
      </Toolbar>
      <div className="scene-viewport">
        <SceneCanvas
          geometry={scene}
          viewpoint={viewpoint}
          aspect={aspect}
          onOrbit={() => setThrough(null)}
          onMiss={() => setPicked(null)}
        >
          {byDistance
            ? inPlace && <Clay geometry={inPlace} />
            : whole && <Surfaces geometry={whole} onPick={setPicked} />}
          {byDistance &&
            (distances && !(distances instanceof Error) ? (
              <DistanceSurface field={distances} />
            ) : (
              <Clay geometry={parts.changed} />
            ))}
          <Outline geometry={scene} objects={outlined} />
          {overlay && <GoalOverlay geometry={overlay} />}
          {options.markers && (
            <Markers
              lights={scene.lights}
              aspect={aspect}
              outlined={outlined}
              cameras={scene.cameras.filter(({ name }) => name !== through)}
              size={radius / 4}
            />
          )}
          {options.markers && overlay && (
            <Markers lights={overlay.lights} cameras={[]} size={radius / 4} dashed={GOAL_COLOR} />
          )}
        </SceneCanvas>
        {through && <div className="scene-passepartout" style={aspectStyle(aspect)} />}
      </div>
      <div className="scene-status">
        {request ? <DistanceKey distances={distances} /> : <span className="muted">{describe(scene)}</span>}
        {picked && !byDistance && <code className="truncate">{picked}</code>}
        {!parts && <span className="muted">The goal's geometry is not known</span>}
        {parts?.same && <span className="muted">Same geometry as the goal</span>}
        {overlay && overlay.instances.length + overlay.lights.length > 0 && (
          <span className="row">
            <span className="scene-swatch" style={{ background: GOAL_COLOR }} />
            Goal, where it differs
          </span>
        )}
        <span className="scene-framing">
          <IconButton
            size="small"
            label="Frame the subject"
            icon={Focus}
            onClick={() => look({ frame: "subject" })}
          />
          <IconButton
            size="small"
            label="Frame the lights and cameras too"
            icon={Expand}
            onClick={() => look({ frame: "everything" })}
          />
        </span>
      </div>
    </div>
  );
}

function DistanceKey({ distances }: { distances: DistanceReply | null }) {
  if (distances instanceof Error) return <span role="alert">{distances.message}</span>;
  if (distances)
    return (
      <HeatLegend title="Distance to the goal" top={formatMetric(distances.largest)} scale={DISTANCE_SCALE} />
    );
  return (
    <span className="row muted" role="status">
      <Spinner /> Measuring distances…
    </span>
  );
}

function compare(scene: SceneGeometry, goal: SceneGeometry) {
  const { shared, changed } = splitByChange(scene, goal);
  const placed = new Set(scene.lights.map(({ type, size, matrix }) => `${type} ${size} ${matrix}`));
  const lights = goal.lights.filter(({ type, size, matrix }) => !placed.has(`${type} ${size} ${matrix}`));
  const wanted = { ...splitByChange(goal, scene).changed, lights };
  return { shared, changed, wanted, same: changed.instances.length + wanted.instances.length === 0 };
}

function describe({ meshes, instances }: SceneGeometry): string {
  const triangles = instances.reduce((sum, { mesh }) => sum + (meshes[mesh]?.materials.length ?? 0), 0);
  return `${plural(new Set(instances.map(({ root }) => root)).size, "object")}, ${plural(triangles, "triangle")}`;
}
