// `npm install --global` of a git URL or a folder builds Gymbal without first installing the tools for that.
import { existsSync } from "node:fs";

if (!existsSync("node_modules/typescript")) {
  console.error(
    "Gymbal cannot be built, since npm has not installed its build tools. Make a tarball, and install that:\n" +
      "  npm pack GIT_URL                  (or in a clone: npm ci && npm pack)\n" +
      "  npm install --global ./gymbal-*.tgz",
  );
  process.exit(1);
}
