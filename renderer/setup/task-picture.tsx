import { useQuery } from "@tanstack/react-query";
import type { TaskSide } from "../../bridge/protocol/api.ts";
import type { BlobRef } from "../../bridge/protocol/evaluation.ts";
import { getObjectUrl, url } from "../client/http.ts";
import { Picture } from "../kit/picture.tsx";
import { Progress } from "../kit/progress.tsx";

interface TaskPictureProps {
  task: string;
  side: TaskSide;
  /** By default the task's first input view. */
  camera?: string;
  /** The full render, once there is one. */
  image?: BlobRef;
  alt: string;
  aspect?: number;
}

/** A task's start or goal. Until its full render comes, a draft stands in for it, and until then a bar. */
export function TaskPicture({ task, side, camera, image, alt, aspect }: TaskPictureProps) {
  const source = url`/api/tasks/preview?task=${task}&side=${side}` + (camera ? url`&camera=${camera}` : "");
  const { data: draft, error } = useQuery({
    queryKey: [source],
    queryFn: ({ signal }) => getObjectUrl(source, signal),
    enabled: !image,
  });
  return (
    <Picture {...{ image, draft, alt, aspect }}>
      {error ? <span title={error.message}>No picture</span> : <Progress label="Rendering" />}
    </Picture>
  );
}
