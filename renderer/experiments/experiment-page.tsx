import { ProgressPage } from "../benchmarks/progress-page.tsx";
import { FigureCards } from "./figure-cards.tsx";

export default function ExperimentPage() {
  return (
    <ProgressPage parent={{ title: "Experiments", href: "/experiments" }}>
      {({ id }) => <FigureCards id={id} />}
    </ProgressPage>
  );
}
