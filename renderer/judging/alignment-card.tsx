import { Download, Scale } from "lucide-react";
import { type Alignment, formatAgreement, rankJudges } from "../../bridge/protocol/judging.ts";
import { LinkButton } from "../kit/button.tsx";
import { Card } from "../kit/page.tsx";
import { Empty } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";

export function AlignmentCard({ path, alignment }: { path: string; alignment: Alignment }) {
  const judges = rankJudges(alignment);
  const isDrawn = judges.some(({ rate }) => rate !== null);
  // A new address for each result, so that the picture follows the answers.
  const figure = `${path}/figure?of=${judges.map(({ agreed, comparisons }) => `${agreed}-${comparisons}`).join("_")}`;
  const save = isDrawn && (
    <LinkButton icon={Download} href={figure} download>
      Save SVG
    </LinkButton>
  );
  return (
    <Card
      title="Alignment"
      description="How often two answers to one pair agree. Chance is 0.5."
      actions={save}
      flush
    >
      {isDrawn ? (
        <>
          <div className="judging-figure">
            <img src={figure} alt="A bar chart of the rates in the table below" />
          </div>
          <Table label="Alignment">
            <thead>
              <tr>
                <th>People agree with</th>
                <th className="numeric">Rate</th>
                <th className="numeric">95% interval</th>
                <th className="numeric">Comparisons</th>
                <th className="numeric">Pairs</th>
              </tr>
            </thead>
            <tbody>
              {judges.map((judge) => (
                <tr key={`${judge.human} ${judge.label}`}>
                  <td>{judge.label}</td>
                  <td className="numeric">{formatAgreement(judge).rate}</td>
                  <td className="numeric">{formatAgreement(judge).interval}</td>
                  <td className="numeric">{judge.comparisons}</td>
                  <td className="numeric">{judge.pairs}</td>
                </tr>
              ))}
            </tbody>
          </Table>
        </>
      ) : (
        <Empty icon={Scale} title="Nothing to compare yet">
          Send each participant their link. The rates appear as they answer.
        </Empty>
      )}
    </Card>
  );
}
