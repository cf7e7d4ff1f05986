import { ArrowRight } from "lucide-react";
import { Fragment } from "react";
import { formatValue, type SceneValue } from "../../bridge/protocol/explanation.ts";
import "./scene-value.css";

/** Each step of a path, such as `.nodes["Mix"]`, with its name or last property apart. */
const STEP = /(\.?\w*\[")((?:[^"\\]|\\.)*)("\])|(\.)(\w+)$|\.?[^.]+|\./g;

/** A path with its names and its last property stressed, so that a long one can be skimmed. It wraps between steps. */
export function ValuePath({ path }: { path: string }) {
  return (
    <code className="value-path">
      {[...path.matchAll(STEP)].map(({ 0: step, 1: open, 2: name, 3: close, 4: dot, 5: last, index }) => (
        <span key={index}>
          {open ?? dot ?? step}
          <strong>{name ?? last}</strong>
          {close}
        </span>
      ))}
    </code>
  );
}

/** A sentence whose paths may wrap between their steps. */
export function WithPaths({ text }: { text: string }) {
  return [...text.matchAll(/.+?(?:(?<=[\]\w])(?=\.[a-z]\w)|$)/gs)].map(({ 0: part, index }) => (
    <Fragment key={index}>
      {part}
      <wbr />
    </Fragment>
  ));
}

/** A value, with a swatch if its path names a colour. */
export function Value({ path, value }: { path: string; value: SceneValue }) {
  const isColor = /(colou?r|tint)[^.]*$/i.test(path) && Array.isArray(value) && value.length >= 3;
  return (
    <code className="value">
      {isColor && (
        <span
          className="value-swatch"
          style={{ background: `color(srgb-linear ${value.slice(0, 3).join(" ")})` }}
        />
      )}
      {formatValue(value)}
    </code>
  );
}

export function ValueChange({ path, from, to }: { path: string; from: SceneValue; to: SceneValue }) {
  return (
    <span className="value-change">
      <span className="muted">
        <Value path={path} value={from} />
      </span>
      <ArrowRight size={12} className="muted" role="img" aria-label="to" />
      <Value path={path} value={to} />
    </span>
  );
}
