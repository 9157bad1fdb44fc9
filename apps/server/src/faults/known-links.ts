// The interfaces that a data folder has served. One of them that is absent at the start is late, and not misspelt.
import { readFileSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Link } from '@bootline/workers';

const fileIn = (dataDir: string): string => join(dataDir, 'interfaces.json');

/** Empty if the file is missing or damaged: it is only a cache. */
export function readKnownLinks(dataDir: string): Link[] {
  try {
    return (JSON.parse(readFileSync(fileIn(dataDir), 'utf8')) as Link[]).filter(
      ({ name, addresses, addresses6 }) =>
        name && addresses[0].address && addresses[0].cidr && Array.isArray(addresses6),
    );
  } catch {
    return [];
  }
}

/** Synced, because it is needed after a power cut. */
export async function saveKnownLinks(dataDir: string, links: Link[]): Promise<void> {
  const file = fileIn(dataDir);
  const lasting = links.map(({ name, addresses, addresses6 }) => ({ name, addresses, addresses6 }));
  await writeFile(`${file}.new`, `${JSON.stringify(lasting)}\n`, { mode: 0o600, flush: true });
  await rename(`${file}.new`, file);
}
