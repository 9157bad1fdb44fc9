import { readFile } from 'node:fs/promises';
import { Failure } from '../errors.ts';

const MOST_BYTES = 8 * 2 ** 20;

/** `-` is standard input. PowerShell writes UTF-16, and Notepad a byte order mark. */
export async function readText(path: string): Promise<string> {
  const bytes = await (path === '-' ? standardInput() : readFile(path)).catch((error: NodeJS.ErrnoException) => {
    throw error instanceof Failure ? error : new Failure(`Cannot read ${path} (${error.code}).`);
  });
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Failure(`${path === '-' ? 'Standard input' : path} is neither UTF-8 nor UTF-16. Save it as UTF-8.`);
  }
}

async function standardInput(): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MOST_BYTES) throw new Failure('Standard input holds more than 8 MiB.');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
