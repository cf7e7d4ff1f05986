import { Compass } from "lucide-react";
import { Redirect, Route, Switch } from "wouter";
import { LinkButton } from "../kit/button.tsx";
import { Page } from "../kit/page.tsx";
import { Empty } from "../kit/states.tsx";
import { Guarded, Providers } from "./providers.tsx";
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
    <Providers>
      <Switch>
        {routes(true)}
        <Route>
          <Shell />
        </Route>
      </Switch>
    </Providers>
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
