import { readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { packagePath } from "../support/paths.ts";
import { VERSION } from "../support/version.ts";
import { filesUnder } from "./files-under.ts";

const MANIFEST = `schema_version = "1.0.0"
id = "gymbal"
version = "${VERSION}"
name = "Gymbal"
tagline = "Match a picture, follow an agent's edits, or do a task by hand"
maintainer = "The Gymbal authors"
type = "add-on"
tags = ["Development"]
blender_version_min = "4.2.0"
license = ["SPDX:MIT"]

[permissions]
network = "Talks to Gymbal on this computer"
files = "Starts Gymbal, reads pictures, and keeps copies of scenes"
clipboard = "Reads a pasted link to Gymbal"
`;

/** One folder with both a manifest and `bl_info`, so that it installs as an extension and as a classic add-on. */
export function addonZip(): { name: string; bytes: Uint8Array } {
  const files = filesUnder(packagePath("blender-addon", "gymbal"), /\.(py|json)$/);
  const version = VERSION.split(/\D/, 3).join(", ");
  const entry = String(files["__init__.py"]).replace(/\(0, 0, 0\),.*/, `(${version}),`);
  const gymbal = {
    ...files,
    "__init__.py": Buffer.from(entry),
    "blender_manifest.toml": Buffer.from(MANIFEST),
    LICENSE: readFileSync(packagePath("LICENSE")),
  };
  return { name: `gymbal-addon-${VERSION}.zip`, bytes: zipSync({ gymbal }) };
}
