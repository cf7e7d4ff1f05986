import { QueryClientProvider } from "@tanstack/react-query";
import { Compass } from "lucide-react";
import { Tooltip } from "radix-ui";
import { type ReactNode, Suspense } from "react";
import { Redirect, Route, Switch, useLocation } from "wouter";
import { queryClient } from "../client/queries.ts";
import { LinkButton } from "../kit/button.tsx";
import { ErrorBoundary } from "../kit/error-boundary.tsx";
import { Page } from "../kit/page.tsx";
import { Empty, Loading } from "../kit/states.tsx";
import { Toasts } from "../kit/toast.tsx";
import { Rail } from "./rail.tsx";
import { ROUTES } from "./screens.ts";
import { StatusBar } from "./status-bar.tsx";
import "./app.css";

const routes = (bare: boolean) =>
  ROUTES.filter((route) => (route.bare ?? false) === bare).map(({ path, page: Content }) => (
    <Route key={path} path={path}>
      <Content />
    </Route>
  ));

export function App() {
  return (
    <QueryClientProvider client={queryClient}>
      <Tooltip.Provider delayDuration={400}>
        <Guarded>
          <Switch>
            {routes(true)}
            <Route>
              <Shell />
            </Route>
          </Switch>
        </Guarded>
        <Toasts />
      </Tooltip.Provider>
    </QueryClientProvider>
  );
}

function Shell() {
  return (
    <div className="shell">
      <Rail />
      <main>
        <Guarded>
          <Switch>
            {routes(false)}
            <Route path="/">
              <Redirect to="/tasks" replace />
            </Route>
            <Route>
              <Page title="Not found">
                <Empty
                  icon={Compass}
                  title="There is no such page"
                  action={<LinkButton href="/tasks">Go to the tasks</LinkButton>}
                />
              </Page>
            </Route>
          </Switch>
        </Guarded>
      </main>
      <StatusBar />
    </div>
  );
}

function Guarded({ children }: { children: ReactNode }) {
  const [path] = useLocation();
  return (
    <ErrorBoundary resetKey={path}>
      <Suspense fallback={<Loading />}>{children}</Suspense>
    </ErrorBoundary>
  );
}
