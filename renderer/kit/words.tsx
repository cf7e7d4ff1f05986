import { Fragment } from "react";

/** Names of models and paths, which wrap after a space, slash, colon or comma, and never at a hyphen. */
export function Words({ children }: { children: string }) {
  return children.split(/(?<=[\s/\\:,])/).map((piece, index) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: the pieces have only their order
    <Fragment key={index}>
      <span className="nowrap">{piece.trimEnd()}</span>
      {piece === piece.trimEnd() ? <wbr /> : " "}
    </Fragment>
  ));
}
