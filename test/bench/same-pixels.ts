import { QUALITIES } from "../../bridge/protocol/settings.ts";
import { contest } from "./reference-method/contest.ts";

/** Both sides render everything at 256 pixels and 16 samples. */
export async function run() {
  return (await contest({ settings: QUALITIES.standard, draft: null })).figures;
}
