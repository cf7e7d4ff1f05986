import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, onTestFinished, test } from "vitest";
import { photometricLoss } from "../../bridge/metrics/photometric-loss.ts";
import { TaskSide } from "../../bridge/protocol/api.ts";
import { shippedThumbnail, THUMBNAIL_FOLDER } from "../../bridge/tasks/thumbnails.ts";
import { builtinTasks } from "../../tasks/suite.ts";
import { startBridge } from "../support/bridge.ts";

const REMEDY = "Run `npx tsx scripts/thumbnails.ts`.";

test("the shipped thumbnails are those of the built-in tasks' present scripts, and stay small", () => {
  const wanted = builtinTasks().flatMap((task) =>
    TaskSide.options.map((side) => ({
      title: `${task.info.id} ${side}`,
      path: shippedThumbnail(task, side),
    })),
  );
  expect(
    wanted.flatMap(({ title, path }) => (path ? [] : title)),
    REMEDY,
  ).toEqual([]);
  const shipped = readdirSync(THUMBNAIL_FOLDER).map((name) => join(THUMBNAIL_FOLDER, name));
  expect(new Set(shipped), REMEDY).toEqual(new Set(wanted.map(({ path }) => path)));
  expect(shipped.reduce((sum, path) => sum + statSync(path).size, 0)).toBeLessThan(2_000_000);

  const [task] = builtinTasks();
  expect(shippedThumbnail({ ...task, startScript: `${task.startScript}\npass` }, "start")).toBeNull();
});

test("a built-in task has its pictures, as PNG, without a Blender", async () => {
  const bridge = await startBridge({ env: { GYMBAL_BLENDER: join(THUMBNAIL_FOLDER, "no-blender") } });
  onTestFinished(() => bridge.close());
  const pictures = [];
  for (const side of TaskSide.options) {
    const response = await bridge.request(`/tasks/thumbnail?task=lighting1&side=${side}`);
    const png = Buffer.from(await response.arrayBuffer());
    expect(response.headers.get("content-type")).toBe("image/png");
    expect(await sharp(png).metadata()).toMatchObject({ format: "png", width: 160, height: 160 });
    const preview = await bridge.request(`/tasks/preview?task=lighting1&side=${side}&camera=Camera1`);
    expect(Buffer.from(await preview.arrayBuffer()).equals(png)).toBe(true);
    pictures.push(png);
  }
  expect(await photometricLoss(pictures[0], pictures[1])).toBeGreaterThan(0);
  expect((await bridge.request("/tasks/preview?task=lighting1&camera=Camera2")).ok).toBe(false);
});
