import { findQuickTests } from "./quick-tests.ts";
import { prepareToolchain, run, runPackage, runTests } from "./toolchain.ts";

const given = process.argv.slice(2);
const isQuick = given.includes("--quick");
const filters = given.filter((argument) => argument !== "--quick");
const tools = await prepareToolchain();

if (filters.length === 0) {
  runPackage("@biomejs/biome", "biome", ["ci", "--error-on-warnings", "."]);
  runPackage("dependency-cruiser", "depcruise", ["bridge", "electron", "tasks"]);
  runPackage("typescript", "tsc", ["-p", "."]);
  for (const check of [
    ["ruff", "check"],
    ["ruff", "format", "--check"],
    ["mypy"],
    ["mypy", "--config-file", "python/pyproject.toml"],
  ]) {
    run(tools.GYMBAL_TEST_PYTHON, ["-m", ...check]);
  }
}

runTests(isQuick && filters.length === 0 ? findQuickTests() : filters, tools);
