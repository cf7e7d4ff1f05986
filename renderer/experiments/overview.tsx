import { Play } from "lucide-react";
import { EXPERIMENT_TITLES } from "../../bridge/protocol/benchmark.ts";
import { BenchmarkList, useBenchmarks } from "../benchmarks/benchmark-list.tsx";
import { LinkButton } from "../kit/button.tsx";
import { Card, Page } from "../kit/page.tsx";
import "../setup/field-row.css";

const QUESTIONS = [
  [
    "scaling",
    "Does a verifier choose better when it is asked more often? Each one selects from the same candidates, with 1 to 64 tournaments (the paper's Figure 5).",
  ],
  [
    "allocation",
    "Should a budget of queries go to more candidates, or to judging them? Each budget is split in several ways, and the splits are ranked (Figures 6 to 8, Table 2).",
  ],
] as const;

export default function Overview() {
  const experiments = useBenchmarks().data?.filter(({ plan }) => plan.experiment) ?? [];
  return (
    <Page title="Experiments">
      <div className="field-row">
        {QUESTIONS.map(([kind, question]) => (
          <Card
            key={kind}
            title={EXPERIMENT_TITLES[kind]}
            actions={
              <LinkButton
                icon={Play}
                href={`/experiments/${kind}`}
                aria-label={`Set up ${EXPERIMENT_TITLES[kind].toLowerCase()}`}
              >
                Set up
              </LinkButton>
            }
          >
            <p className="muted">{question}</p>
          </Card>
        ))}
      </div>
      {experiments.length > 0 && <BenchmarkList title="Your experiments" benchmarks={experiments} />}
    </Page>
  );
}
