import { useQuery } from "@tanstack/react-query";
import { type PointerEvent, useRef } from "react";
import { type Box, LEAST_SIDE } from "../../bridge/protocol/picture-goal.ts";
import { getObjectUrl, url } from "../client/http.ts";
import { Progress } from "../kit/progress.tsx";
import { Notice } from "../kit/states.tsx";
import type { ChosenFile } from "./path-field.tsx";

type Corner = [x: number, y: number];

interface PicturePreviewProps {
  file: ChosenFile;
  region?: Box | null;
  /** Lets a drag over the picture choose a region. */
  onRegion?(region: Box): void;
}

/** A goal picture as Gymbal reads it, or why it cannot be read. */
export function PicturePreview({ file, region, onRegion }: PicturePreviewProps) {
  const source = url`/api/tasks/picture?path=${file.path}`;
  const { data, error } = useQuery({
    queryKey: [source],
    queryFn: ({ signal }) => getObjectUrl(source, signal),
  });
  const start = useRef<Corner | null>(null);
  if (error) return <Notice tone="danger">{error.message}</Notice>;
  if (!data) return <Progress label="Reading the picture" />;
  const dragging = onRegion && {
    onPointerDown(event: PointerEvent) {
      event.currentTarget.setPointerCapture(event.pointerId);
      start.current = cornerAt(event);
    },
    onPointerMove(event: PointerEvent) {
      const box = start.current && boxBetween(start.current, cornerAt(event));
      if (box && Math.min(box.width, box.height) >= LEAST_SIDE) onRegion(box);
    },
    onLostPointerCapture() {
      start.current = null;
    },
  };
  return (
    <div className="picture-preview" data-draggable={!!onRegion} {...dragging}>
      <img src={data} alt={file.name} draggable={false} />
      {region && (
        <span
          style={Object.fromEntries(Object.entries(region).map(([side, share]) => [side, `${100 * share}%`]))}
        />
      )}
    </div>
  );
}

/** In whole percent of the picture's width and height. */
function cornerAt({ currentTarget, clientX, clientY }: PointerEvent): Corner {
  const { left, top, width, height } = currentTarget.getBoundingClientRect();
  const percent = (share: number) => Math.round(100 * Math.min(1, Math.max(0, share)));
  return [percent((clientX - left) / width), percent((clientY - top) / height)];
}

function boxBetween([x1, y1]: Corner, [x2, y2]: Corner): Box {
  return {
    left: Math.min(x1, x2) / 100,
    top: Math.min(y1, y2) / 100,
    width: Math.abs(x2 - x1) / 100,
    height: Math.abs(y2 - y1) / 100,
  };
}
