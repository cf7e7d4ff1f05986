import type { ComponentProps } from "react";
import { Field, Input } from "../kit/form.tsx";

type NumberFieldProps = Omit<ComponentProps<typeof Field>, "children"> & {
  /** Null while the box is empty. */
  value: number | null;
  onChange: (value: number | null) => void;
  placeholder?: string;
};

export function NumberField({ value, onChange, placeholder, ...field }: NumberFieldProps) {
  return (
    <Field {...field}>
      <Input
        type="number"
        step="any"
        placeholder={placeholder}
        value={value === null || Number.isNaN(value) ? "" : value}
        onChange={({ target }) => onChange(target.value === "" ? null : target.valueAsNumber)}
      />
    </Field>
  );
}
