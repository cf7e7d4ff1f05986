import { Progress } from "../kit/progress.tsx";

export function Judged({ judge, done, pairs }: { judge: string; done: number; pairs: number }) {
  return (
    <div className="judged">
      <Progress label={`Pairs judged by ${judge}`} value={done / pairs} />
      <span className="numeric muted">
        {done} of {pairs}
      </span>
    </div>
  );
}
