import { type Command, InvalidArgumentError, Option } from "commander";
import type { RunConfig } from "../protocol/run-config.ts";
import { QUALITIES, Quality, RenderSettings } from "../protocol/settings.ts";
import { validate } from "../support/validate.ts";
import { choiceOption } from "./choice-option.ts";

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `Give a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ""}.`,
    );
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

export function treeShape(text: string): { depth: number; breadth: number } {
  const [, depth, breadth] = /^([1-9]\d*)[x×]([1-9]\d*)$/i.exec(text) ?? [];
  if (depth && breadth) return { depth: Number(depth), breadth: Number(breadth) };
  throw new InvalidArgumentError("Give depth x breadth, such as 3x4.");
}

export function svgPath(text: string): string {
  if (/\.svg$/i.test(text)) return text;
  throw new InvalidArgumentError("The figure is an SVG, so its name must end in .svg.");
}

export function commaList(text: string): string[] {
  return text.split(",").flatMap((item) => item.trim() || []);
}

export function numberList(least: number, most?: number): (text: string) => number[] {
  return (text) => commaList(text).map(wholeNumber(least, most));
}

export interface RenderFlags {
  quality?: Quality;
  resolution?: number;
  samples?: number;
  timeout?: number;
}

export function addRenderFlags(command: Command): Command {
  const presets = Object.entries(QUALITIES).map(
    ([name, { resolution, samples }]) => `${name} ${resolution}/${samples}`,
  );
  return command
    .addOption(choiceOption("--quality <name>", `pixels/samples: ${presets.join(", ")}`, Quality.options))
    .option("--resolution <n>", "side of a render in pixels", wholeNumber(8, 4096))
    .option("--samples <n>", "Cycles samples a pixel", wholeNumber(1, 65_536))
    .option(
      "--timeout <seconds>",
      "for one script with its renders (default: 60 for the script)",
      positiveNumber,
    );
}

export function renderOptions(
  flags: RenderFlags,
  fallback = QUALITIES.standard,
): Pick<RunConfig, "settings" | "timeoutSeconds"> {
  const preset = flags.quality ? QUALITIES[flags.quality] : fallback;
  const { resolution = preset.resolution, samples = preset.samples, timeout = null } = flags;
  return { settings: validate(RenderSettings, { ...preset, resolution, samples }), timeoutSeconds: timeout };
}

/** Takes the reference's spelling of a flag, without listing it in the help. */
export function addSpelling(
  command: Command,
  spelling: string,
  name: string,
  parse = (text: string): unknown => text,
): void {
  const option = new Option(`--${spelling} <value>`).hideHelp().argParser((text) => {
    command.setOptionValueWithSource(name, parse(text), "cli");
    return text;
  });
  command.addOption(option);
}
