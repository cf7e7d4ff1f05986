import { Link } from "wouter";
import type { BlobRef } from "../../bridge/protocol/evaluation.ts";
import type { TaskInfo } from "../../bridge/protocol/task.ts";
import { taskName } from "../kit/names.ts";
import { Picture } from "../kit/picture.tsx";
import { Words } from "../kit/words.tsx";

interface RunLinkProps {
  href: string;
  task: TaskInfo;
  picture: BlobRef | null;
  system: string;
}

/** The first cell of a row of runs. */
export function RunLink({ href, task, picture, system }: RunLinkProps) {
  const name = taskName(task);
  return (
    <Link href={href} className="run-row-link">
      <Picture image={picture} alt="" />
      <span>
        <strong>{name}</strong> {task.title !== name && <span className="muted">{task.title}</span>}
      </span>
      <span className="muted small">
        <Words>{system}</Words>
      </span>
    </Link>
  );
}
