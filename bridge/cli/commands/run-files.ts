import type { Command } from "commander";

export function addRunFileCommands(_runs: Command): void {}
