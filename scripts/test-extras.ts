/** Tests the Python package's optional extras with the real libraries, which take too long to install for `npm test`. */
import { join } from "node:path";
import { venvPython } from "../bridge/blender/python.ts";
import { packagePath } from "../bridge/support/paths.ts";
import { prepareToolchain, run, runPackage } from "./toolchain.ts";

const tools = await prepareToolchain();

/** In an environment of its own, since `verifiers` and Inspect need different versions of `openai`. Returns its Python. */
function install(extra: string, ...more: string[]): string {
  const folder = join(tools.GYMBAL_TEST_CACHE ?? "", `extra-${extra}`);
  const python = venvPython(folder);
  const wanted = [`${packagePath("python")}[${extra}]`, "mypy", ...more];
  run(tools.GYMBAL_TEST_PYTHON, ["-m", "venv", folder]);
  run(python, ["-m", "pip", "install", "--quiet", "uv"]);
  run(python, ["-m", "uv", "pip", "install", "--quiet", "--reinstall-package", "gymbal", ...wanted]);
  const config = packagePath("python", "pyproject.toml");
  run(python, ["-m", "mypy", "--config-file", config, "--cache-dir", join(folder, "mypy")]);
  return python;
}

runPackage("vitest", "vitest", ["run", "extras.test.ts"], {
  ...tools,
  GYMBAL_TEST_VERIFIERS_PYTHON: install("verifiers"),
  GYMBAL_TEST_INSPECT_PYTHON: install("inspect", "openai"),
  GYMBAL_TEST_TRL_PYTHON: install("trl"),
});
