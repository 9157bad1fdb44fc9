import { createHash } from 'node:crypto';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type Header, pack } from 'tar-stream';
import { CHECKSUMS } from './format.ts';

export type Output = (bytes: Buffer) => Promise<void>;

/** Writes a tar archive that ends with the checksums of its entries. It goes no faster than its output. */
export class ArchiveWriter {
  private readonly tar = pack();
  private readonly checksums: string[] = [];
  private readonly written: Promise<void>;
  private outputFault: Error | undefined;

  constructor(output: Output) {
    this.written = this.pass(output);
  }

  /** Its header has its checksum too, so that a reader can trust it before the archive's end. */
  async add(name: string, bytes: Buffer): Promise<void> {
    const comment = createHash('sha256').update(bytes).digest('hex');
    await this.write({ name, size: bytes.length, pax: { comment } }, [bytes]);
  }

  /** Gives the SHA-256 of what it read. */
  addStream(name: string, size: number, chunks: AsyncIterable<Buffer>): Promise<string> {
    return this.write({ name, size }, chunks);
  }

  async finish(): Promise<void> {
    await this.add(CHECKSUMS, Buffer.from(this.checksums.join('')));
    this.tar.finalize();
    await this.written;
    if (this.outputFault) throw this.outputFault;
  }

  /** Resolves once the output is no longer used. */
  async close(): Promise<void> {
    this.tar.destroy();
    await this.written;
  }

  private async write(
    header: Partial<Header> & { name: string },
    chunks: AsyncIterable<Buffer> | Buffer[],
  ): Promise<string> {
    const hash = createHash('sha256');
    async function* hashed(): AsyncGenerator<Buffer> {
      for await (const chunk of chunks) {
        hash.update(chunk);
        yield chunk;
      }
    }
    try {
      await pipeline(hashed, this.tar.entry({ ...header, mode: 0o600 }) as unknown as Writable);
    } catch (error) {
      throw this.outputFault ?? error;
    }
    const sha256 = hash.digest('hex');
    this.checksums.push(`${sha256}  ${header.name}\n`);
    return sha256;
  }

  private async pass(output: Output): Promise<void> {
    try {
      for await (const chunk of this.tar) {
        await output(chunk as Buffer).catch((error: Error) => {
          this.outputFault = error;
          throw error;
        });
      }
    } catch {
      // Leaving the loop destroys the archive, so the entry that is being written fails too, and reports it.
    }
  }
}
