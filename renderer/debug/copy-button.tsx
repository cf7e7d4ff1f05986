import { Copy } from "lucide-react";
import { IconButton } from "../kit/button.tsx";
import { toast, toastError } from "../kit/toast.tsx";

export function CopyButton({ label, text }: { label: string; text: string }) {
  const copy = async () => {
    // The clipboard exists only on localhost and over HTTPS.
    if (!navigator.clipboard)
      throw new Error("This page may not use the clipboard. Select the text and copy it.");
    await navigator.clipboard.writeText(text);
    toast("Copied");
  };
  return <IconButton size="small" icon={Copy} label={label} onClick={() => copy().catch(toastError)} />;
}
