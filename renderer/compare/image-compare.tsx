import { Maximize, Pause, Play, Repeat, ZoomIn, ZoomOut } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { aspectStyle } from "../kit/aspect.ts";
import { Button, IconButton } from "../kit/button.tsx";
import { SegmentedControl, Select, Slider } from "../kit/form.tsx";
import { Notice } from "../kit/states.tsx";
import { Toolbar } from "../kit/toolbar.tsx";
import { type CameraPictures, PICTURE_TITLES, type PictureRole } from "./camera-pictures.ts";
import { CameraStrip } from "./camera-strip.tsx";
import { FrameGrid } from "./frame-grid.tsx";
import { HeatLegend } from "./heat-legend.tsx";
import { DIFFERENCE_SCALE } from "./heat-scale.ts";
import { difference } from "./pixels.ts";
import { ReadOut } from "./read-out.tsx";
import { change, changeZoom, type Mode, type Probe, useSettings } from "./settings.ts";
import { usePixels } from "./use-pixels.ts";
import { MAX_SCALE, WHOLE, zoomBy } from "./zoom.ts";
import "./image-compare.css";

interface ImageCompareProps {
  /** At least one. */
  cameras: CameraPictures[];
  /** Width over height, until the pictures have arrived. */
  aspect?: number;
  /** The goal shows another subject, in a shape of its own, so its pixels are not compared. */
  goalIsReference?: boolean;
  /** Says why the candidate has no picture, where it has none. */
  missing: string;
  /** Drawn over the candidate's picture and the heat map. */
  overlay(camera: string): ReactNode;
  /** Called for a click on any picture, or Enter, with the picture that shows there. */
  onPick?(place: Probe, role: PictureRole): void;
  /** Shown under the pictures. */
  picked: ReactNode;
}

const MODES: { value: Mode; label: string }[] = [
  { value: "side", label: "Side by side" },
  { value: "wipe", label: "Wipe" },
  { value: "flicker", label: "Flicker" },
  { value: "difference", label: "Difference" },
];
/** One change back and forth a second: well under the three flashes that are safe. */
const FLICKER_MS = 500;

/** Fills its parent. */
export function ImageCompare(props: ImageCompareProps) {
  const { cameras, aspect: expected = 1, missing, overlay, onPick, picked } = props;
  const settings = useSettings();
  const [probed, setProbe] = useState<Probe | null>(null);
  const has = (role: PictureRole) => cameras.some(({ pictures }) => pictures[role]);
  const others = (["goal", "parent", "start"] as const).filter(has);
  const against = others.find((role) => role === settings.against) ?? others[0] ?? "goal";
  const chosen = cameras.find(({ camera }) => camera === settings.camera) ?? cameras[0];
  const shown = cameras.filter((each) => settings.camera === null || each === chosen);
  const comparable =
    !(props.goalIsReference && against === "goal") &&
    shown.every(({ pictures }) => pictures.candidate && pictures[against]);
  const mode = comparable ? settings.mode : "side";
  const row = ([against === "parent" ? "parent" : "start", "candidate", "goal"] as const).filter(
    (role) => role === "candidate" || has(role),
  );
  const roles: PictureRole[] = mode === "side" ? row : ["candidate", against];
  const heat = mode === "difference" || (mode === "side" && comparable && shown.length === 1);
  const flicker = useFlicker(mode === "flicker");

  const { pixelsOf, error } = usePixels(shown.flatMap(({ pictures }) => roles.map((role) => pictures[role])));
  const differences = shown.map(({ pictures }) => {
    const [ours, theirs] = [pixelsOf(pictures.candidate), pixelsOf(pictures[against])];
    return heat && ours && theirs ? difference(ours, theirs) : undefined;
  });
  const range = settings.range ?? Math.ceil(Math.max(1, ...differences.map((each) => each?.largest ?? 0)));
  const probedCamera = shown.find(({ camera }) => camera === probed?.camera);
  const probe = probedCamera ? probed : null;
  const pictures = roles.flatMap((role) => {
    const pixels = pixelsOf((probedCamera ?? chosen)?.pictures[role]);
    return pixels ? [{ role, pixels }] : [];
  });
  const { scale } = settings.zoom;
  const size = (pictures.find(({ role }) => role === "candidate") ?? pictures[0])?.pixels;
  const aspect = size ? size.width / size.height : expected;

  return (
    <div className="compare" style={aspectStyle(aspect)}>
      <Toolbar>
        <SegmentedControl
          label="Comparison"
          value={mode}
          options={MODES.map((option) => ({ ...option, disabled: !comparable && option.value !== "side" }))}
          onChange={(next) => change({ mode: next })}
        />
        {others.length > 1 && (
          <Select
            aria-label="Compare the candidate with"
            value={against}
            onChange={({ target }) => change({ against: target.value as PictureRole })}
          >
            {others.map((role) => (
              <option key={role} value={role}>
                vs {PICTURE_TITLES[role].toLowerCase()}
              </option>
            ))}
          </Select>
        )}
        <div className="compare-zoom">
          <IconButton
            label="Zoom out"
            icon={ZoomOut}
            disabled={scale === 1}
            onClick={() => changeZoom((now) => zoomBy(now, 0.5))}
          />
          <span className="small numeric">{Number(scale.toFixed(1))}×</span>
          <IconButton
            label="Zoom in"
            icon={ZoomIn}
            disabled={scale === MAX_SCALE}
            onClick={() => changeZoom((now) => zoomBy(now, 2))}
          />
          <IconButton
            label="Show the whole picture"
            icon={Maximize}
            disabled={scale === 1}
            onClick={() => change({ zoom: WHOLE })}
          />
        </div>
      </Toolbar>
      {error && <Notice tone="danger">{error.message}</Notice>}
      <FrameGrid
        {...{ mode, roles, heat, against, differences, range, missing, probe, aspect, overlay, onPick }}
        cameras={shown}
        goalIsReference={props.goalIsReference}
        flickered={flicker.other ? against : "candidate"}
        size={size ?? { width: 1, height: 1 }}
        onProbe={setProbe}
      />
      {mode !== "side" && (
        <div className="compare-options">
          {mode === "wipe" && (
            <Slider
              aria-label="Wipe position"
              min={0}
              max={100}
              value={Math.round(settings.wipe * 100)}
              onChange={(value) => change({ wipe: value / 100 })}
            />
          )}
          {mode === "flicker" && (
            <>
              <Button size="small" icon={flicker.playing ? Pause : Play} onClick={flicker.toggle}>
                {flicker.playing ? "Hold" : "Play"}
              </Button>
              <Button size="small" icon={Repeat} onClick={flicker.swap}>
                Swap
              </Button>
            </>
          )}
          {mode === "difference" && <HeatRange range={range} />}
        </div>
      )}
      {picked}
      <ReadOut point={probe} pictures={pictures} against={against} pickable={!!onPick} />
      <CameraStrip
        cameras={cameras}
        value={shown.length > 1 ? null : (chosen?.camera ?? null)}
        onChange={(camera) => change({ camera })}
      />
    </div>
  );
}

function HeatRange({ range }: { range: number }) {
  return (
    <>
      <HeatLegend title="RGB difference" scale={DIFFERENCE_SCALE} top={String(range)} />
      <Select
        aria-label="Range of the heat map"
        value={useSettings().range ?? 0}
        onChange={({ target }) => change({ range: Number(target.value) || null })}
      >
        <option value={0}>Fit the range</option>
        {[16, 64, 255].map((top) => (
          <option key={top} value={top}>
            Up to {top}
          </option>
        ))}
      </Select>
    </>
  );
}

function useFlicker(active: boolean) {
  const [playing, setPlaying] = useState(() => !matchMedia("(prefers-reduced-motion: reduce)").matches);
  const [other, setOther] = useState(false);
  useEffect(() => {
    if (!active || !playing) return;
    const timer = setInterval(() => setOther((now) => !now), FLICKER_MS);
    return () => clearInterval(timer);
  }, [active, playing]);
  const swap = () => {
    setPlaying(false);
    setOther(!other);
  };
  return { playing, other, swap, toggle: () => setPlaying(!playing) };
}
