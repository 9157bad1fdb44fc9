import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { WriteRequest } from '../server/types.ts';

/** A scratch folder with these files. A text that starts with `->` makes a link. */
export function folderWith(files: Record<string, string> = {}): string {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'tftp-folder-')));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    if (text.startsWith('->')) symlinkSync(text.slice(2), join(root, name));
    else writeFileSync(join(root, name), text);
  }
  return root;
}

export function requestFor(file: string, address = '192.0.2.7', size?: number): WriteRequest {
  return {
    ...{ file, rawFile: Buffer.from(file), mode: 'octet', options: new Map(), size },
    client: { address, port: 2070 },
    local: { address: '192.0.2.1', port: 69 },
    signal: new AbortController().signal,
  };
}
