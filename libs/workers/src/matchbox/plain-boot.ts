import { type PlainBoot, readPlainScript } from '@bootline/pxe';
import type { Client } from '@bootline/timeline';

/**
 * What a filled-in iPXE script starts, for a loader that has none of iPXE's settings.
 * Undefined if the script does more than that, or reads a setting that we cannot supply.
 */
export function plainBootOf(script: string, { mac, uuid }: Pick<Client, 'mac' | 'uuid'>): PlainBoot | undefined {
  const filled = script
    .replaceAll('${uuid}', uuid ?? '')
    .replace(/\$\{(?:net[\dX]\/)?mac(:hexhyp)?\}/g, (_, hyphens) => (hyphens ? mac.replaceAll(':', '-') : mac));
  return filled.includes('${') ? undefined : readPlainScript(filled);
}
