import { QueryClientProvider } from "@tanstack/react-query";
import { Tooltip } from "radix-ui";
import { type ReactNode, Suspense } from "react";
import { useLocation } from "wouter";
import { queryClient } from "../client/queries.ts";
import { ErrorBoundary } from "../kit/error-boundary.tsx";
import { Loading } from "../kit/states.tsx";
import { Toasts } from "../kit/toast.tsx";

/** What every screen needs around it, in the app and in an exported page. */
export function Providers({ children }: { children: ReactNode }) {
  return (
    <QueryClientProvider client={queryClient}>
      <Tooltip.Provider delayDuration={400}>
        <Guarded>{children}</Guarded>
        <Toasts />
      </Tooltip.Provider>
    </QueryClientProvider>
  );
}

export function Guarded({ children }: { children: ReactNode }) {
  const [path] = useLocation();
  return (
    <ErrorBoundary resetKey={path}>
      <Suspense fallback={<Loading />}>{children}</Suspense>
    </ErrorBoundary>
  );
}
