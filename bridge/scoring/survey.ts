import { open } from "node:fs/promises";
import type { Survey } from "../protocol/survey.ts";
import type { TaskInfo } from "../protocol/task.ts";
import { messageOf } from "../support/errors.ts";
import { refuseLfsPointer } from "../support/text.ts";

/** Its own warnings, and one for each file that Blender will not find. Such a scene still renders. */
export async function surveyWarnings(survey: Survey): Promise<string[]> {
  const missing = await findMissing(survey);
  return [
    ...survey.warnings,
    ...missing.map(({ user, fault }) => `The scene renders without its ${user}: ${fault}`),
  ];
}

/** `TaskInfo.missingFiles` as an object to spread. It is empty if no file is missing. */
export async function missingFilesField(surveys: Survey[]): Promise<Pick<TaskInfo, "missingFiles">> {
  const missing = (await Promise.all(surveys.map(findMissing))).flat();
  return missing.length > 0 ? { missingFiles: [...new Set(missing.map(({ path }) => path))] } : {};
}

async function findMissing({ usedFiles }: Survey): Promise<{ path: string; user: string; fault: string }[]> {
  const missing = [];
  for (const { path, user } of usedFiles) {
    try {
      const file = await open(path);
      const { buffer } = await file.read(Buffer.alloc(64), 0, 64, 0).finally(() => file.close());
      refuseLfsPointer(buffer, path);
    } catch (error) {
      const isAbsent = (error as NodeJS.ErrnoException).code === "ENOENT";
      const fault = isAbsent
        ? `${path} is missing. Put it there, or pack it into the .blend.`
        : messageOf(error);
      missing.push({ path, user, fault });
    }
  }
  return missing;
}
