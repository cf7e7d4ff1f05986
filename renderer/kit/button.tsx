import type { LucideIcon } from "lucide-react";
import { type ComponentProps, useRef } from "react";
import { Link } from "wouter";
import { classes } from "./classes.ts";
import { Spinner } from "./progress.tsx";
import { Tooltip } from "./tooltip.tsx";
import "./button.css";

interface Look {
  variant?: "default" | "primary" | "ghost" | "danger";
  size?: "small" | "medium" | "large";
  icon?: LucideIcon;
}

type ButtonProps = Look &
  ComponentProps<"button"> & {
    busy?: boolean;
    /** Lets each of several quick clicks count, as for stepping or undo. Toggles are always repeatable. */
    repeatable?: boolean;
  };

/** Acts once on a double click or a held Enter, even where the first press has put it in another's place. */
export function Button({
  variant,
  size,
  icon: Icon,
  busy,
  className,
  disabled,
  children,
  repeatable,
  onClick,
  onKeyDown,
  ...rest
}: ButtonProps) {
  const once = !(repeatable ?? rest["aria-pressed"] !== undefined);
  return (
    <button
      type="button"
      className={classes("button", className)}
      data-variant={variant}
      data-size={size}
      disabled={disabled || busy}
      onClick={(event) => (once && event.detail > 1 ? event.preventDefault() : onClick?.(event))}
      onKeyDown={(event) =>
        once && event.repeat && event.key === "Enter" ? event.preventDefault() : onKeyDown?.(event)
      }
      {...rest}
    >
      {busy ? <Spinner /> : Icon && <Icon />}
      {children}
    </button>
  );
}

/**
 * `label` is its tooltip and its accessible name. Pass `aria-pressed` to make it a toggle. Most step, zoom or
 * undo, so one that submits no form is `repeatable` unless told otherwise.
 */
export function IconButton({
  label,
  shortcut,
  className,
  ...rest
}: ButtonProps & { icon: LucideIcon; label: string; shortcut?: string }) {
  return (
    <Tooltip content={label} shortcut={shortcut}>
      <Button
        variant="ghost"
        repeatable={rest.type !== "submit"}
        aria-label={label}
        className={classes("icon-button", className)}
        {...rest}
      />
    </Tooltip>
  );
}

/** A link to a page of the app. With `download` or `target`, the browser follows it instead. */
export function LinkButton({
  variant,
  size,
  icon: Icon,
  children,
  ...rest
}: Look & ComponentProps<"a"> & { href: string }) {
  const anchor = (
    <a className="button" data-variant={variant} data-size={size} {...rest}>
      {Icon && <Icon />}
      {children}
    </a>
  );
  if (rest.download !== undefined || rest.target) return anchor;
  return (
    <Link href={rest.href} asChild>
      {anchor}
    </Link>
  );
}

type FileButtonProps = ButtonProps & {
  accept?: string;
  multiple?: boolean;
  onFiles: (files: [File, ...File[]]) => void;
};

export function FileButton({ accept, multiple, onFiles, ...rest }: FileButtonProps) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...rest} onClick={() => input.current?.click()} />
      <input
        ref={input}
        hidden
        type="file"
        accept={accept}
        multiple={multiple}
        onChange={({ target }) => {
          const [first, ...others] = target.files ?? [];
          // Lets the same file be picked twice in a row.
          target.value = "";
          if (first) onFiles([first, ...others]);
        }}
      />
    </>
  );
}
