import { useEffect, useState } from "react";
import type { DistanceReply, DistanceRequest } from "./distance.worker.ts";
import DistanceWorker from "./distance.worker.ts?worker";

/** Measures in a worker, so that a large mesh does not freeze the page. Null while it works, or is not asked. */
export function useDistances(request: DistanceRequest | null): DistanceReply | null {
  const [answer, setAnswer] = useState<{ request: DistanceRequest; reply: DistanceReply } | null>(null);
  useEffect(() => {
    if (!request) return;
    const worker = new DistanceWorker();
    const finish = (reply: DistanceReply) => {
      setAnswer({ request, reply });
      worker.terminate();
    };
    worker.onmessage = ({ data }: MessageEvent<DistanceReply>) => finish(data);
    worker.onerror = () => finish(new Error("The distances could not be measured."));
    worker.postMessage(request);
    return () => worker.terminate();
  }, [request]);
  return answer?.request === request ? answer.reply : null;
}
