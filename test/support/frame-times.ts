import type { Page } from "playwright-core";

const FRAMES = 120;

/** Each is the body of a function that does one frame's worth of the gesture, given the frame's number. */
const GESTURES = {
  // Down the tree and back, at 1,800 px a second.
  pan: `document.querySelector(".react-flow__pane").dispatchEvent(
    new WheelEvent("wheel", { deltaY: frame % 60 < 30 ? -30 : 30, bubbles: true, cancelable: true }))`,
  // A key in every fourth frame, about as fast as a held key repeats.
  select: `if (frame % 4 === 0) document.body.dispatchEvent(new KeyboardEvent("keydown", {
    key: ["ArrowUp", "ArrowDown", "ArrowRight", "ArrowLeft"][frame / 4 % 4], bubbles: true }))`,
  // From the end of the run to its beginning.
  scrub: `const slider = document.querySelector(".timeline input");
    const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
    setValue.call(slider, Math.round(slider.max * (1 - (frame + 1) / ${FRAMES + 1})));
    slider.dispatchEvent(new Event("input", { bubbles: true }))`,
};

export type Gesture = keyof typeof GESTURES;
export const GESTURE_NAMES = Object.keys(GESTURES) as Gesture[];

/**
 * Milliseconds between frames while the run screen gets a gesture. `Redrawn` is the share of frames in which
 * the tree changed: even frames are worth little if the picture stands still.
 */
export async function frameTimes(page: Page, gesture: Gesture) {
  const { times, redraws } = await page.evaluate<{ times: number[]; redraws: number }>(`(async () => {
    const nextFrame = () => new Promise(requestAnimationFrame);
    const times = [];
    const changed = new Set();
    const observer = new MutationObserver(() => changed.add(times.length));
    observer.observe(document.querySelector(".workbench-tree"), { subtree: true, childList: true, attributes: true });
    let last = await nextFrame();
    for (let frame = 0; frame < ${FRAMES}; frame++) {
      ${GESTURES[gesture]};
      const now = await nextFrame();
      times.push(now - last);
      last = now;
    }
    observer.disconnect();
    return { times: times.sort((a, b) => a - b), redraws: changed.size };
  })()`);
  if (redraws === 0) throw new Error(`The gesture "${gesture}" did not change the tree.`);
  const quantile = (share: number) => times[Math.floor(share * times.length)] ?? Number.NaN;
  return { MedianMs: quantile(0.5), P95Ms: quantile(0.95), Redrawn: redraws / FRAMES };
}
