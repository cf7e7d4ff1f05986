import type { LucideIcon } from "lucide-react";
import { type ComponentProps, createContext, type ReactNode, use, useId } from "react";
import { classes } from "./classes.ts";
import "./form.css";

const FieldContext = createContext<{ id?: string; "aria-describedby"?: string; "aria-invalid"?: boolean }>(
  {},
);

interface FieldProps {
  label: string;
  hint?: ReactNode;
  error?: string | null;
  children: ReactNode;
}

/** Labels the one Input, Textarea, Select or Slider inside it. */
export function Field({ label, hint, error, children }: FieldProps) {
  const id = useId();
  const note = error || hint;
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <FieldContext
        value={{ id, "aria-describedby": note ? `${id}-note` : undefined, "aria-invalid": !!error }}
      >
        {children}
      </FieldContext>
      {note && (
        <p id={`${id}-note`} className={error ? "field-error" : "field-hint"}>
          {note}
        </p>
      )}
    </div>
  );
}

export function Input({ className, ...rest }: ComponentProps<"input">) {
  return (
    <input className={classes("input", className)} spellCheck={false} {...use(FieldContext)} {...rest} />
  );
}

export function Textarea({ className, ...rest }: ComponentProps<"textarea">) {
  return <textarea className={classes("input", className)} rows={4} {...use(FieldContext)} {...rest} />;
}

export function Select({ className, ...rest }: ComponentProps<"select">) {
  return <select className={classes("input", className)} {...use(FieldContext)} {...rest} />;
}

type SliderProps = Omit<ComponentProps<"input">, "onChange"> & {
  value: number;
  onChange: (value: number) => void;
};

export function Slider({ className, onChange, ...rest }: SliderProps) {
  return (
    <input
      type="range"
      className={classes("slider", className)}
      onChange={({ target }) => onChange(target.valueAsNumber)}
      {...use(FieldContext)}
      {...rest}
    />
  );
}

interface ToggleProps {
  label: ReactNode;
  checked: boolean;
  onChange: (checked: boolean) => void;
  disabled?: boolean;
}

export function Checkbox({ label, onChange, ...rest }: ToggleProps) {
  return (
    <label className="toggle">
      <input type="checkbox" onChange={({ target }) => onChange(target.checked)} {...rest} />
      {label}
    </label>
  );
}

export function Switch({ label, onChange, ...rest }: ToggleProps) {
  return (
    <label className="toggle">
      <input
        type="checkbox"
        role="switch"
        aria-checked={rest.checked}
        onChange={({ target }) => onChange(target.checked)}
        {...rest}
      />
      {label}
    </label>
  );
}

interface SegmentedControlProps<Value extends string> {
  /** The group's accessible name; not shown. */
  label: string;
  value: Value | null;
  options: readonly { value: Value; label: ReactNode; icon?: LucideIcon; disabled?: boolean }[];
  onChange: (value: Value) => void;
}

export function SegmentedControl<Value extends string>({
  label,
  value,
  options,
  onChange,
}: SegmentedControlProps<Value>) {
  const name = useId();
  return (
    <div className="segmented" role="radiogroup" aria-label={label}>
      {options.map((option) => (
        <label key={option.value}>
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            disabled={option.disabled}
            onChange={() => onChange(option.value)}
          />
          {option.icon && <option.icon />}
          {option.label}
        </label>
      ))}
    </div>
  );
}
