import type { ReactNode } from "react";
import type { BlobRef } from "../../bridge/protocol/evaluation.ts";
import { blobUrl } from "../client/http.ts";
import "./picture.css";

/** A square render as wide as its parent. `children` stand in while there is none. */
export function Picture({
  image,
  alt,
  children,
}: {
  image: BlobRef | null | undefined;
  alt: string;
  children?: ReactNode;
}) {
  return (
    <span className="picture">
      {image ? (
        <img src={blobUrl(image)} alt={alt} loading="lazy" decoding="async" draggable={false} />
      ) : (
        children
      )}
    </span>
  );
}
