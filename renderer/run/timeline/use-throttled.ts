import { useEffect, useEffectEvent, useState } from "react";

/** Follows `value` at most once in `ms`. React's deferred value would stand still for the whole of a drag. */
export function useThrottled<Value>(value: Value, ms: number): Value {
  const [shown, setShown] = useState(value);
  const catchUp = useEffectEvent(() => setShown(value));
  const behind = shown !== value;
  // biome-ignore lint/correctness/useExhaustiveDependencies: each catch-up that is still behind needs a new timer
  useEffect(() => {
    if (!behind) return;
    const timer = setTimeout(catchUp, ms);
    return () => clearTimeout(timer);
  }, [behind, shown, ms]);
  return shown;
}
