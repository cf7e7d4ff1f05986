import { useReactFlow } from "@xyflow/react";
import { useEffect, useEffectEvent, useRef, useState } from "react";
import { useSize } from "../../kit/use-size.ts";
import { currentIteration, useRunView } from "../view.ts";
import { CARD_WIDTH, ROW_GAP, rowWidth, type TreeLayout } from "./layout.ts";

export const MIN_ZOOM = 0.15;
export const MAX_ZOOM = 2.5;
/** Below this the cards' figures cannot be read, so a larger tree scrolls instead. */
const LEGIBLE_ZOOM = 0.78;
const MARGIN = 12;

/** Keeps the inspected node, or else the growing end of the tree, in view until the user moves the canvas. */
export function useCamera(layout: TreeLayout) {
  const view = useRunView();
  const flow = useReactFlow();
  const [measure, size] = useSize();
  const moved = useRef(false);
  const [resets, setResets] = useState(0);
  const growing = !view.pinned && view.run.status !== "finished";
  const target = (growing && currentIteration(view)?.nodes[0]) || view.node;

  const aim = useEffectEvent(() => {
    const card = layout.cards.get(target);
    if (!card || size.width === 0) return;
    const now = flow.getViewport();
    const room = { width: size.width - 2 * MARGIN, height: size.height - 2 * MARGIN };
    const fitting = Math.min(room.width / layout.width, room.height / layout.height);
    const zoom = moved.current ? now.zoom : Math.min(1, Math.max(LEGIBLE_ZOOM, fitting));
    // Along one axis: the least move that brings each span into view, the last one for certain.
    const place = (
      offset: number,
      length: number,
      whole: number,
      spans: [start: number, length: number][],
    ) => {
      const slack = length - whole * zoom;
      let placed = moved.current
        ? offset - MARGIN
        : slack > 0
          ? slack / 2
          : Math.min(0, Math.max(slack, offset - MARGIN));
      for (const [start, extent] of spans)
        placed = Math.max(-start * zoom, Math.min(placed, length - (start + extent) * zoom));
      return placed + MARGIN;
    };
    const x = place(now.x, room.width, layout.width, [
      [card.row.x, rowWidth(card.row.nodes.length)],
      [card.x, CARD_WIDTH],
    ]);
    const y = place(now.y, room.height, Math.max(layout.height, room.height / zoom), [
      [card.y, moved.current ? 0 : Math.min(2 * layout.cardHeight + ROW_GAP, layout.height - card.y)],
      [card.y, layout.cardHeight],
    ]);
    void flow.setViewport({ x, y, zoom });
  });

  const ready = flow.viewportInitialized;
  // biome-ignore lint/correctness/useExhaustiveDependencies: these are the changes that move the camera
  useEffect(() => {
    if (ready && !moved.current) aim();
  }, [ready, target, layout.width, layout.height, size, resets]);
  const chosen = view.pinned ? view.node : null;
  // biome-ignore lint/correctness/useExhaustiveDependencies: a node that the user picks always comes into view
  useEffect(() => {
    if (moved.current) aim();
  }, [chosen]);

  return {
    measure,
    onMove(byUser: unknown) {
      if (byUser) moved.current = true;
    },
    zoomBy(factor: number) {
      moved.current = true;
      void flow.zoomTo(flow.getZoom() * factor);
    },
    reset() {
      moved.current = false;
      setResets(resets + 1);
    },
  };
}
