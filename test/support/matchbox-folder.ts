import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { bootline } from './command.ts';
import { scratchFolder } from './scratch.ts';
import { ADMIN_TOKEN } from './server.ts';

/** Writes each text or buffer as it is, and anything else as JSON. */
export function writeFolder(files: Record<string, unknown>, folder = scratchFolder()): string {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(
      join(folder, path),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  }
  return folder;
}

export function importFolder(server: { url: string }, folder: string, ...more: string[]) {
  return bootline(['import', folder, '--entitlements', '--installers', '--yes', ...more], {
    env: { BOOTLINE_URL: server.url, BOOTLINE_TOKEN: ADMIN_TOKEN },
  });
}
