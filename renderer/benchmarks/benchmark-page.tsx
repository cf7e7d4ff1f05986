import { Boards } from "./boards.tsx";
import { ProgressPage } from "./progress-page.tsx";

export default function BenchmarkPage() {
  return (
    <ProgressPage parent={{ title: "Leaderboard", href: "/benchmarks" }}>
      {({ id }) => (
        <Boards benchmark={id} empty={<p className="muted">The table appears once a run has ended.</p>} />
      )}
    </ProgressPage>
  );
}
