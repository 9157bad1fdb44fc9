import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { copyFile, link, mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { fileNameFrom } from '../../files/file-name.ts';
import type { Arrival } from '../../files/files.service.ts';
import { sealFile } from '../../files/receive-file.ts';

/** The files of one import, hashed and ready to be moved into the store. */
export class Staging {
  private readonly hashed = new Map<string, Arrival>();
  private readonly taken = new Set<Arrival>();

  constructor(
    private readonly directory: string,
    private readonly signal?: AbortSignal,
  ) {}

  get arrivals(): Arrival[] {
    return [...this.taken];
  }

  async folder(name: string): Promise<string> {
    const path = join(this.directory, name);
    await mkdir(path, { recursive: true });
    return path;
  }

  /** Spares a file whose hash is known from being read again. */
  know(arrival: Arrival, path = arrival.path): void {
    this.hashed.set(path, arrival);
  }

  /** Makes a stored file appear at `path`, without a copy where the file system has hard links. */
  async mirror(stored: Arrival, path: string): Promise<void> {
    await mkdir(dirname(path), { recursive: true });
    await link(stored.path, path).catch(() => copyFile(stored.path, path));
    this.know(stored, path);
  }

  async take(source: string, name: string): Promise<Arrival> {
    const arrival = this.hashed.get(source) ?? (await this.seal(source, name));
    this.know(arrival, source);
    this.taken.add(arrival);
    return arrival;
  }

  async takeText(text: string, name: string): Promise<Arrival> {
    const path = join(this.directory, randomUUID());
    await writeFile(path, text, { mode: 0o600 });
    return this.take(path, name);
  }

  /** Storing moves a file, so one that is not ours is copied first. */
  private async seal(source: string, name: string): Promise<Arrival> {
    const path = source.startsWith(this.directory + sep) ? source : join(this.directory, randomUUID());
    if (path !== source) await writeFile(path, createReadStream(source), { mode: 0o600 });
    return { path, name: fileNameFrom(name, 'file'), ...(await sealFile(path, this.signal)) };
  }
}
