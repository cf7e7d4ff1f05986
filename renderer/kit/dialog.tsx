import { X } from "lucide-react";
import { Dialog as Radix } from "radix-ui";
import { type ReactNode, useState } from "react";
import { Button } from "./button.tsx";
import "./dialog.css";

interface DialogProps {
  title: string;
  description?: ReactNode;
  onClose: () => void;
  /** Buttons, the main one last. */
  footer?: ReactNode;
  /** Makes it a form, which Enter or a `type="submit"` button in the footer sends. */
  onSubmit?: () => void;
  width?: number;
  /** For a judgment that nothing may sway: hides the page, and starts with no button in focus. */
  blind?: boolean;
  children?: ReactNode;
}

/** Open for as long as it is mounted. */
export function Dialog({
  title,
  description,
  onClose,
  footer,
  onSubmit,
  width = 460,
  blind,
  children,
}: DialogProps) {
  const [opener] = useState(document.activeElement);
  const body = (
    <>
      {children && <div className="dialog-body stack">{children}</div>}
      {footer && <div className="dialog-footer">{footer}</div>}
    </>
  );
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        <Radix.Overlay className="dialog-overlay" data-blind={blind} />
        <Radix.Content
          className="popup dialog"
          style={{ width }}
          onOpenAutoFocus={(event) => {
            if (!blind || !(event.target instanceof HTMLElement)) return;
            event.preventDefault();
            event.target.focus();
          }}
          onCloseAutoFocus={() => opener instanceof HTMLElement && opener.focus({ preventScroll: true })}
          {...(description ? {} : { "aria-describedby": undefined })}
        >
          <div className="dialog-header">
            <Radix.Title>{title}</Radix.Title>
            {description && <Radix.Description className="muted">{description}</Radix.Description>}
          </div>
          {onSubmit ? (
            <form
              onSubmit={(event) => {
                event.preventDefault();
                event.stopPropagation();
                onSubmit();
              }}
            >
              {body}
            </form>
          ) : (
            body
          )}
          <Button
            className="icon-button dialog-close"
            variant="ghost"
            icon={X}
            aria-label="Close"
            onClick={onClose}
          />
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}

interface ConfirmProps extends Pick<DialogProps, "title" | "description" | "onClose"> {
  /** The verb on the button. */
  action: string;
  onConfirm: () => void;
  busy?: boolean;
}

/** Asks before something that cannot be undone. */
export function Confirm({ action, onConfirm, busy, ...dialog }: ConfirmProps) {
  const footer = (
    <>
      <Button onClick={dialog.onClose}>Cancel</Button>
      <Button variant="danger" busy={busy} onClick={onConfirm}>
        {action}
      </Button>
    </>
  );
  return <Dialog {...dialog} footer={footer} />;
}
