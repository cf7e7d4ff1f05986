import { Notice } from "../kit/states.tsx";

/** Goes beside a form's button, and says why that is disabled. */
export function ProblemList({ problems }: { problems: string[] }) {
  if (problems.length === 0) return null;
  return (
    <Notice tone="danger">
      {problems.map((problem) => (
        <p key={problem}>{problem}</p>
      ))}
    </Notice>
  );
}
