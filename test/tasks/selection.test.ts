import { afterAll, expect, it } from "vitest";
import { selectTasks } from "../../bridge/tasks/selection.ts";
import { openWorkbench } from "../support/bridge.ts";

const workbench = openWorkbench();
afterAll(() => workbench.close());

const ids = async (selection: string) => (await selectTasks(workbench.tasks, selection)).map(({ id }) => id);

it.each([
  ["all", 245],
  ["builtin", 245],
  ["subset", 50],
  ["builtin:test", 15],
  ["material, geometry", 90],
])("%s names %i tasks", async (selection, count) => {
  expect(await ids(selection)).toHaveLength(count);
});

it("keeps the order given, and names each task once", async () => {
  const chosen = await ids("geometry7,blendshape2,test");
  expect(chosen.slice(0, 5)).toEqual([
    "geometry7",
    "blendshape2",
    "blendshape1",
    "blendshape3",
    "placement1",
  ]);
  expect(chosen).toHaveLength(16);
});

it.each([
  [" , ", "is empty"],
  ["official:test", "has no tasks"],
  ["material41", '"material41"'],
])("refuses %j", async (selection, message) => {
  await expect(ids(selection)).rejects.toThrow(message);
});
