import { isDeepStrictEqual } from "node:util";
import { type Rules, Values } from "../protocol/rules.ts";
import type { Survey } from "../protocol/survey.ts";

export interface RuleSources {
  start: Survey;
  /** Null without a goal script. */
  goal: Survey | null;
  cameras: string[];
  inputCameras: string[];
  cameraEditable: boolean;
  activeView: string | null;
}

/**
 * A candidate may change what differs between the start and the goal. Where no script gives the goal, it may change
 * what the start script does. All other settings and cameras are the task's.
 */
export function rulesOf(sources: RuleSources): Rules {
  const { start, cameras: scored, inputCameras, activeView } = sources;
  const goal = sources.goal && seenAs(activeView, sources.goal);
  const isEdited = (name: string): boolean =>
    [start, goal].some((each) => each?.editedCameras.includes(name));
  const varies = (name: string): boolean =>
    isEdited(name) && !isDeepStrictEqual(start.after.cameras[name]?.view, goal?.after.cameras[name]?.view);
  const someMove = sources.cameraEditable || scored.some(varies);

  const rules: Rules = {
    settings: shared(start.after.settings, goal?.after.settings ?? start.before.settings),
    styleModules: [...start.after.styleModules, ...(goal?.after.styleModules ?? [])],
    cameras: {},
    hiddenCameras: [],
    activeView,
  };
  for (const name of scored) {
    const saved = start.before.cameras[name];
    // As saved, so that a camera does not follow an object that the task is about.
    const camera = isEdited(name) && !saved?.view.mount ? start.after.cameras[name] : saved;
    if (!camera) continue;
    const isInput = inputCameras.includes(name);
    if (!camera.view.mount && (varies(name) || (someMove && (isInput || camera.follows)))) continue;
    rules.cameras[name] = camera;
    if (!isInput && !isEdited(name) && !camera.isNeeded) rules.hiddenCameras.push(name);
  }
  return rules;
}

/** A goal script that makes another camera the active one has changed the view. */
function seenAs(view: string | null, survey: Survey): Survey {
  const { activeCamera, after, editedCameras } = survey;
  const camera = activeCamera === null ? undefined : after.cameras[activeCamera];
  if (view === null || view === activeCamera || !camera) return survey;
  const cameras = { ...after.cameras, [view]: camera };
  return { ...survey, after: { ...after, cameras }, editedCameras: [...editedCameras, view] };
}

/** The values that both have. A list counts as one value. */
function shared(first: Values, second: Values): Values {
  const isTable = (value: unknown): value is Values => Values.safeParse(value).success;
  return Object.fromEntries(
    Object.entries(first).flatMap(([name, value]) => {
      const other = second[name];
      if (isTable(value) && isTable(other)) return [[name, shared(value, other)]];
      return isDeepStrictEqual(value, other) ? [[name, value]] : [];
    }),
  );
}
