import type { Command } from "commander";
import { fromReferenceId } from "../../benchmarks/reference/model-ids.ts";
import { InputError } from "../../support/errors.ts";
import { SELECTION_HELP } from "../../tasks/selection.ts";
import { commaList, numberList, wholeNumber } from "../flags.ts";
import { searchOptions } from "../search-flags.ts";
import { addPlanFlags, type PlanFlags, runPlan } from "./bench-run.ts";

type ScalingFlags = PlanFlags & { verifiers: string[]; ks?: number[]; repeats?: number };
type AllocationFlags = PlanFlags & { ks?: number[]; budgets?: number[] };

export function addExperimentCommands(program: Command): void {
  const experiment = program.command("experiment");
  const subcommand = (name: string, description: string): Command =>
    experiment
      .command(name)
      .description(description)
      .argument("<selection>", SELECTION_HELP)
      .option("-o, --out <folder>", "where to write the SVG and the CSV", ".");

  const scaling = subcommand(
    "scaling",
    "select from a fixed pool of candidates, by default 4x8, with more and more verifier queries",
  )
    .requiredOption("--verifiers <list>", "those to compare: models, pixel or simulated/RATE", commaList)
    .option("--ks <list>", "the values of k (default: 1,2,4,8,16,32,64)", numberList(1, 256))
    .option("--repeats <n>", "selections a point, with other shuffles (default: 1)", wholeNumber(1, 1000));
  addPlanFlags(scaling).action((selection: string, flags: ScalingFlags) =>
    runPlan(flags, async () => {
      const { verifiers, ks, repeats, tree = { depth: 4, breadth: 8 } } = flags;
      return {
        selection,
        systems: [await searchOptions({ ...flags, tree })],
        experiment: {
          kind: "scaling",
          verifiers: verifiers.map((name) => fromReferenceId(name).model),
          ks,
          repeats,
        },
      };
    }),
  );

  const allocation = subcommand("allocation", "split budgets of queries between generation and verification")
    .option("--ks <list>", "the values of k (default: 1,3,5)", numberList(1, 256))
    .option("--budgets <list>", "queries for one task (default: 24,48,96,192)", numberList(2, 10_000));
  addPlanFlags(allocation).action((selection: string, flags: AllocationFlags) =>
    runPlan(flags, async () => {
      const { ks, budgets, k } = flags;
      if (k !== undefined) throw new InputError("This experiment varies k. Give its values with --ks.");
      return {
        selection,
        systems: [await searchOptions(flags)],
        experiment: { kind: "allocation", ks, budgets },
      };
    }),
  );
}
