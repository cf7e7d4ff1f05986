import "../client/no-eval.ts";
import "./fonts.css";
import "../kit/tokens.css";
import "../kit/base.css";
import { createRoot } from "react-dom/client";
import { Redirect, Route, Router, Switch } from "wouter";
import { RESULTS_ROUTE } from "../../bridge/protocol/page.ts";
import { openOwnPack, pageHome } from "../client/packs.ts";
import { screen as run } from "../run/screen.tsx";
import { Guarded, Providers } from "../shell/providers.tsx";
import { StatusBar } from "../shell/status-bar.tsx";
import { screen as sideBySide } from "../side-by-side/screen.tsx";
import { useHashRoute } from "./hash-route.ts";
import { Results } from "./results.tsx";
import "./page.css";

const ROUTES = [...sideBySide.routes, ...run.routes, { path: RESULTS_ROUTE, page: Results }];

/** The app's own screens, as an exported page shows them. */
function ExportedApp() {
  return (
    <Router hook={useHashRoute}>
      <Providers>
        <div className="exported">
          <main>
            <Guarded>
              <Switch>
                {ROUTES.map(({ path, page: Content }) => (
                  <Route key={path} path={path}>
                    <Content />
                  </Route>
                ))}
                <Redirect to={pageHome()} replace />
              </Switch>
            </Guarded>
          </main>
          <StatusBar />
        </div>
      </Providers>
    </Router>
  );
}

const root = document.getElementById("root");
if (root) void openOwnPack().then(() => createRoot(root).render(<ExportedApp />));
