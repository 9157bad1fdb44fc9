import { stat } from 'node:fs/promises';
import type { Problem } from '@bootline/contract';

/** Tells a library whose bundles were deleted from the empty folder that a share leaves when it is not mounted. */
export class Vanishing {
  /** By library: the folder in which bundles were last seen. */
  private readonly folders = new Map<string, string>();

  /** `proven` says that a bundle which was not found is really gone. */
  async judge(root: string, bundles: number): Promise<{ proven: boolean; problems: Problem[] }> {
    const stats = await stat(root, { bigint: true }).catch(() => undefined);
    if (!stats) return { proven: false, problems: [] };
    const folder = `${stats.dev} ${stats.ino} ${stats.birthtimeNs}`;
    if (bundles > 0) this.folders.set(root, folder);
    const last = this.folders.get(root);
    if (last === undefined || last === folder) return { proven: last === folder, problems: [] };
    const message =
      `The library ${root} has been replaced by a folder with no bundles. ` +
      'Check that its disk or share is mounted; its images are kept meanwhile.';
    return { proven: false, problems: [{ severity: 'error', message }] };
  }
}
