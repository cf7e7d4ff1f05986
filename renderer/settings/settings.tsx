import { Page } from "../kit/page.tsx";
import { BlenderChoice } from "./blender-choice.tsx";
import { Checks } from "./checks.tsx";
import { ConsentCard } from "./consent.tsx";
import { Keys } from "./keys.tsx";
import { LiveBlender } from "./live-blender.tsx";
import { ModelCheck } from "./model-check.tsx";
import { Workers } from "./workers.tsx";
import "./settings.css";

export default function Settings() {
  return (
    <Page title="Settings" layout="narrow">
      <Checks />
      <ConsentCard />
      <Keys />
      <ModelCheck />
      <BlenderChoice />
      <LiveBlender />
      <Workers />
    </Page>
  );
}
