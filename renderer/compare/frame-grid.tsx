import { type CSSProperties, type KeyboardEvent, type ReactNode, useCallback } from "react";
import { useSize } from "../kit/use-size.ts";
import { type CameraPictures, PICTURE_TITLES, type PictureRole } from "./camera-pictures.ts";
import { Frame, Layer } from "./frame.tsx";
import { HeatLegend } from "./heat-legend.tsx";
import { DIFFERENCE_SCALE } from "./heat-scale.ts";
import { type Difference, heatMap, type Point } from "./pixels.ts";
import { changeZoom, type Mode, type Probe, useSettings } from "./settings.ts";
import { follow, inFrame, inPicture, insidePicture, WHOLE, zoomBy } from "./zoom.ts";

interface FrameGridProps {
  cameras: CameraPictures[];
  mode: Mode;
  /** Those shown side by side. */
  roles: PictureRole[];
  /** Whether a heat map stands beside them. */
  heat: boolean;
  against: PictureRole;
  /** The one that flicker shows now. */
  flickered: PictureRole;
  /** One a camera, where both pictures have arrived. */
  differences: (Difference | undefined)[];
  range: number;
  /** Of the pictures, in pixels. */
  size: { width: number; height: number };
  aspect: number;
  goalIsReference?: boolean;
  /** Shown in place of a candidate that has no picture. */
  missing: string;
  probe: Probe | null;
  onProbe(probe: Probe): void;
  overlay(camera: string): ReactNode;
  onPick?(place: Probe, role: PictureRole): void;
}

const GAP = 10;
const CAPTION = 22;
const ARROWS: Record<string, Point> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

/** The frames, as large as the space allows. */
export function FrameGrid(props: FrameGridProps) {
  const { cameras, mode, roles, against, flickered, differences, range, size, aspect, probe, onProbe } =
    props;
  const { zoom, wipe } = useSettings();
  const [ref, space] = useSize();

  const onKeyDown = (event: KeyboardEvent) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const from = probe ?? { camera: cameras[0]?.camera ?? "", ...inPicture(zoom, { x: 0.5, y: 0.5 }) };
    const arrow = ARROWS[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (arrow) {
      const step = event.shiftKey ? 10 : 1;
      const to = insidePicture({
        x: from.x + (arrow.x * step) / size.width,
        y: from.y + (arrow.y * step) / size.height,
      });
      onProbe({ ...from, ...to });
      changeZoom((now) => follow(now, to));
    } else if (factor) changeZoom((now) => follow(zoomBy(now, factor), from));
    else if (event.key === "Enter") props.onPick?.(from, "candidate");
    else if (event.key === "0") changeZoom(() => WHOLE);
    else return;
    event.preventDefault();
  };

  const centre = (share: number, pixels: number) => (Math.floor(share * pixels) + 0.5) / pixels;
  const marker = probe && {
    x: centre(probe.x, size.width),
    y: centre(probe.y, size.height),
    width: 1 / size.width,
  };
  const roleAt = (frame: string, place: Point): PictureRole => {
    if (mode === "flicker") return flickered;
    if (mode === "wipe") return inFrame(zoom, place).x > wipe ? against : "candidate";
    return roles.find((role) => role === frame) ?? "candidate";
  };
  const frames = cameras.flatMap(({ camera, pictures }, index) => {
    const frame = (key: string, left: ReactNode, right: string | null, layers: ReactNode) => (
      <Frame
        key={`${camera} ${key}`}
        camera={camera}
        wiping={mode === "wipe"}
        marker={probe?.camera === camera ? marker : null}
        onProbe={onProbe}
        onPick={(place) => props.onPick?.(place, roleAt(key, place))}
        caption={
          <>
            {left}
            {cameras.length > 1 && <span className="muted truncate">{camera}</span>}
            {right && <span>{right}</span>}
          </>
        }
      >
        {layers}
      </Frame>
    );
    const layer = (role: PictureRole, until?: number) =>
      pictures[role] ? (
        <Layer key={role} until={until}>
          <img
            src={pictures[role]}
            alt={`${PICTURE_TITLES[role]}, ${camera}`}
            style={props.goalIsReference && role === "goal" ? { objectFit: "contain" } : undefined}
          />
          {role === "candidate" && props.overlay(camera)}
        </Layer>
      ) : (
        <p key={role} className="frame-missing">
          {role === "candidate" ? props.missing : "No picture"}
        </p>
      );
    const difference = differences[index];
    const heat = difference && (
      <Layer>
        <Heat difference={difference} range={range} camera={camera} />
        {props.overlay(camera)}
      </Layer>
    );
    if (mode === "side") {
      const legend = <HeatLegend title="Difference" scale={DIFFERENCE_SCALE} top={String(range)} />;
      const row = roles.map((role) => frame(role, PICTURE_TITLES[role], null, layer(role)));
      return props.heat ? [...row, frame("heat", legend, null, heat)] : row;
    }
    if (mode === "wipe")
      return frame(mode, "Candidate", PICTURE_TITLES[against], [layer(against), layer("candidate", wipe)]);
    if (mode === "flicker") {
      return frame(mode, PICTURE_TITLES[flickered], null, [
        layer(against),
        layer("candidate", flickered === against ? 0 : 1),
      ]);
    }
    return frame(mode, `Candidate − ${PICTURE_TITLES[against].toLowerCase()}`, null, heat);
  });

  // With several cameras side by side, each keeps a row or a column to itself.
  const aligned = mode === "side" && cameras.length > 1;
  const choices = aligned ? [roles.length, cameras.length] : frames.map((_, index) => index + 1);
  const widthWith = (columns: number) =>
    Math.min(
      (space.width + GAP) / columns - GAP,
      ((space.height + GAP) / Math.ceil(frames.length / columns) - CAPTION - GAP) * aspect,
    );
  const columns = choices.reduce((best, other) => (widthWith(other) > widthWith(best) ? other : best));
  const style = {
    "--frame-width": `${Math.max(48, Math.floor(widthWith(columns)))}px`,
    gap: GAP,
    grid:
      aligned && columns !== roles.length
        ? `repeat(${roles.length}, max-content) / auto-flow max-content`
        : `auto-flow max-content / repeat(${columns}, max-content)`,
  } as CSSProperties;
  return (
    <div
      ref={ref}
      className="frame-grid"
      role="application"
      aria-label="Pictures. Arrow keys move the pixel read-out, Enter names the object there, plus and minus zoom, 0 shows the whole."
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes the keys that its label names
      tabIndex={0}
      style={style}
      onKeyDown={onKeyDown}
    >
      {space.width > 0 && frames}
    </div>
  );
}

function Heat({ difference, range, camera }: { difference: Difference; range: number; camera: string }) {
  const { width, height } = difference;
  const paint = useCallback(
    (canvas: HTMLCanvasElement | null) =>
      canvas
        ?.getContext("2d")
        ?.putImageData(new ImageData(heatMap(difference, range), difference.width), 0, 0),
    [difference, range],
  );
  return <canvas ref={paint} width={width} height={height} role="img" aria-label={`Difference, ${camera}`} />;
}
