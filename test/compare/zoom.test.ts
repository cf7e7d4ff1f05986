import fc from "fast-check";
import { expect, it } from "vitest";
import { follow, inFrame, inPicture, pan, WHOLE, zoomBy } from "../../renderer/compare/zoom.ts";

const share = fc.double({ min: 0, max: 0.999, noNaN: true });
const point = fc.record({ x: share, y: share });
const zoom = fc
  .array(fc.tuple(fc.double({ min: 0.1, max: 10, noNaN: true }), point, point))
  .map((moves) =>
    moves.reduce(
      (now, [factor, anchor, by]) => pan(zoomBy(now, factor, anchor), { x: by.x - 0.5, y: by.y - 0.5 }),
      WHOLE,
    ),
  );

it("keeps the frame full, however the picture is zoomed and dragged", () => {
  fc.assert(
    fc.property(zoom, ({ x, y, scale }) => {
      expect(Math.min(x, y)).toBeGreaterThanOrEqual(0);
      expect(Math.max(x, y) + 1 / scale).toBeLessThanOrEqual(1 + 1e-9);
    }),
  );
});

it("zooms in on what is under the pointer", () => {
  fc.assert(
    fc.property(zoom, point, (before, anchor) => {
      const after = inFrame(zoomBy(before, 2, anchor), inPicture(before, anchor));
      expect(after).toEqual({ x: expect.closeTo(anchor.x, 6), y: expect.closeTo(anchor.y, 6) });
    }),
  );
});

it("brings any pixel into view", () => {
  fc.assert(
    fc.property(zoom, point, (before, pixel) => {
      const { x, y } = inFrame(follow(before, pixel), pixel);
      expect(Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5))).toBeLessThanOrEqual(0.5 + 1e-9);
    }),
  );
});
