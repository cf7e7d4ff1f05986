import { LoaderCircle } from "lucide-react";
import "./progress.css";

export function Spinner({ size }: { size?: number }) {
  // The wrapper turns, not the drawing, so that the compositor animates it without painting.
  return (
    <span className="spinner">
      <LoaderCircle size={size} />
    </span>
  );
}

/** `value` is from 0 to 1; leave it out where it is not known. */
export function Progress({ label, value }: { label: string; value?: number }) {
  return (
    <div
      className="progress"
      role="progressbar"
      aria-label={label}
      aria-valuenow={value === undefined ? undefined : Math.round(value * 100)}
    >
      <div style={value === undefined ? undefined : { width: `${value * 100}%` }} />
    </div>
  );
}
