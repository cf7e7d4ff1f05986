/** `GET /api/tasks/denoising?task=`. Without a task it answers for Blender alone. */
export interface Denoising {
  /** Why the setting `denoise` would have no effect, with the remedy. Null where it has one. */
  whyNot: string | null;
}
