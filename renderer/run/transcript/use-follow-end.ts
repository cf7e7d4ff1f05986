import { type UIEvent, useEffect, useLayoutEffect, useRef } from "react";

/** Within this many pixels of its end, the transcript follows what comes in. */
const NEAR_END = 60;

/**
 * Keeps the end of a scrolling list in view as it grows, until the reader scrolls away from it. A new `position`
 * on the timeline brings it back. Spread the result on the scrolling element, whose one child holds the list.
 */
export function useFollowEnd(position: number | null) {
  const ref = useRef<HTMLDivElement>(null);
  const follows = useRef(true);
  const lastTop = useRef(0);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a move of the timeline is what it answers
  useLayoutEffect(() => {
    follows.current = true;
    ref.current?.scrollTo({ top: ref.current.scrollHeight });
  }, [position]);
  useEffect(() => {
    const body = ref.current;
    if (!body?.firstElementChild) return;
    // Pictures and drafts make the list grow without a new event.
    const growth = new ResizeObserver(() => follows.current && body.scrollTo({ top: body.scrollHeight }));
    growth.observe(body.firstElementChild);
    growth.observe(body);
    return () => growth.disconnect();
  }, []);
  function onScroll({ currentTarget: { scrollHeight, scrollTop, clientHeight } }: UIEvent): void {
    if (scrollHeight - scrollTop - clientHeight < NEAR_END) follows.current = true;
    else if (scrollTop < lastTop.current) follows.current = false;
    lastTop.current = scrollTop;
  }
  // What the reader opens must stay where it is.
  const onClickCapture = (event: UIEvent) => {
    if (event.target instanceof Element && event.target.closest("summary, [aria-expanded]"))
      follows.current = false;
  };
  return { ref, onScroll, onClickCapture };
}
