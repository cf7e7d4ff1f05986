import type { Command } from "commander";

export function addTasksCheckCommand(_tasks: Command): void {}
