import { X } from "lucide-react";
import { Toast } from "radix-ui";
import type { Tone } from "./badge.tsx";
import { Button } from "./button.tsx";
import { errorMessage } from "./format.ts";
import { Notice } from "./states.tsx";
import { createStore } from "./store.ts";
import "./toast.css";

const toasts = createStore<{ message: string; tone: Tone }[]>([]);
const without = (message: string) => toasts.get().filter((other) => other.message !== message);

export function toast(message: string, tone: Tone = "success"): void {
  toasts.set([...without(message), { message, tone }]);
}

export function toastError(error: unknown): void {
  toast(errorMessage(error), "danger");
}

export function Toasts() {
  return (
    <Toast.Provider>
      {toasts.useValue().map(({ message, tone }) => (
        <Toast.Root
          key={message}
          className="popup toast"
          duration={tone === "danger" ? 12_000 : 3500}
          onOpenChange={() => toasts.set(without(message))}
        >
          <Notice
            tone={tone}
            action={
              <Toast.Close asChild>
                <Button className="icon-button" variant="ghost" size="small" icon={X} aria-label="Dismiss" />
              </Toast.Close>
            }
          >
            {message}
          </Notice>
        </Toast.Root>
      ))}
      <Toast.Viewport className="toasts" />
    </Toast.Provider>
  );
}
