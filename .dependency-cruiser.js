/** The bridge's folders, from the bottom up. Each imports only from those before it. */
const ORDER = [
  // The schemas and the app follow from the list of metrics, so it comes before them.
  "metrics/definitions",
  "protocol",
  "analysis",
  "support",
  "store",
  "python",
  "blender",
  "tasks",
  "metrics",
  "scoring",
  "authoring",
  "models",
  "agents",
  "runs",
  "benchmarks",
  "studies",
  "datasets",
  "desktop",
  "doctor",
  "scoring-bench",
  "workbench",
  "server",
  "mcp",
  "cli",
  "index",
];

/** @type {(...names: string[]) => string} */
const inBridge = (...names) => `^bridge/(${names.join("|")})(/|\\.ts$)`;

/** @type {import("dependency-cruiser").IForbiddenRuleType[]} */
const rules = [
  { name: "no-circle", from: {}, to: { circular: true } },
  ...ORDER.map((name, place) => ({
    name: `${name}-imports-only-what-is-before-it`,
    from: { path: inBridge(name) },
    to: {
      path: "^(bridge|tasks)/",
      pathNot: [inBridge(...ORDER.slice(0, place + 1)), ...(name === "scoring-bench" ? ["^tasks/"] : [])],
    },
  })),
  {
    name: "every-folder-has-a-place-in-the-order",
    from: {},
    to: { path: "^bridge/", pathNot: inBridge(...ORDER) },
  },
  {
    name: "protocol-and-analysis-run-in-the-browser",
    from: { path: inBridge("metrics/definitions", "protocol", "analysis") },
    to: { dependencyTypes: ["core"] },
  },
  {
    name: "the-bridge-runs-without-the-app",
    from: { path: "^(bridge|tasks)/" },
    to: { path: "^(renderer|electron)/|node_modules/(electron|react|react-dom)/" },
  },
  {
    name: "agents-cannot-reach-a-goal-or-a-score",
    from: { path: inBridge("agents") },
    to: { path: inBridge("store", "blender", "tasks", "scoring", "authoring") },
  },
];

export default {
  forbidden: rules.map((rule) => ({ severity: "error", ...rule })),
  options: {
    // TypeScript 7 has no compiler API, and swc also sees imports of types. It reads no JSX here,
    // so the renderer's rules are in biome.json.
    parser: "swc",
    doNotFollow: { path: "node_modules" },
  },
};
