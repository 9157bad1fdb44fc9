import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import type * as Sdk from '@aws-sdk/client-s3';
import { explainStoreFault, statusOf, StoreError } from './store-error.ts';
import { type StoreSettings, storeUrlOf } from './store-settings.ts';

const CONNECT_MS = 5000;
/** For a request with no body either way, with its retries. */
const ASK_MS = 10_000;
const SILENCE_MS = 30_000;
const PART_BYTES = 8 * 2 ** 20;
/** S3 allows 10,000. */
const MAX_PARTS = 9000;
const MAX_CONNECTIONS = 64;

/** Stored files in a bucket, by SHA-256. It needs no server and no database. Its faults are `StoreError`s. */
export class ObjectStore {
  readonly url: string;
  private readonly closing = new AbortController();

  private constructor(
    private readonly settings: StoreSettings,
    private readonly sdk: typeof Sdk,
    private readonly client: Sdk.S3Client,
  ) {
    this.url = storeUrlOf(settings);
  }

  /** Loads the SDK, and sends nothing. */
  static async open(settings: StoreSettings): Promise<ObjectStore> {
    // Its notice about future versions of Node would break the log's format.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    const sdk = await import('@aws-sdk/client-s3');
    const agent = { keepAlive: true, maxSockets: MAX_CONNECTIONS };
    const client = new sdk.S3Client({
      // Left open, any of these four may send the SDK to a cloud's metadata address.
      endpoint: settings.endpoint,
      region: settings.region,
      credentials: { accessKeyId: settings.accessKey, secretAccessKey: settings.secretKey },
      defaultsMode: 'standard',
      forcePathStyle: !settings.virtualHost,
      useFipsEndpoint: false,
      useDualstackEndpoint: false,
      // Many stores lack Amazon's newer checksums. The signature covers each part, and we hash what we read.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      maxAttempts: 3,
      requestHandler: { connectionTimeout: CONNECT_MS, socketTimeout: SILENCE_MS, httpAgent: agent, httpsAgent: agent },
    });
    return new ObjectStore(settings, sdk, client);
  }

  /** Proves that the bucket is there and that the key may list it. */
  async check(): Promise<void> {
    await this.listPage(undefined, 1);
  }

  /** Undefined if the store lacks it. */
  async sizeOf(sha256: string): Promise<number | undefined> {
    try {
      return (await this.client.send(new this.sdk.HeadObjectCommand(this.place(sha256)), this.soon())).ContentLength;
    } catch (error) {
      return statusOf(error) === 404 ? undefined : this.fail(error);
    }
  }

  /** Resolves once the store has all of it. Bytes with another hash are refused, and leave no object. */
  async put(sha256: string, size: number, bytes: AsyncIterable<Buffer>): Promise<void> {
    const { Upload } = await import('@aws-sdk/lib-storage');
    let ours: unknown;
    const Body = Readable.from(verified(bytes, sha256, 'The bytes to be stored'), { objectMode: false });
    Body.once('error', (error) => (ours = error));
    const partSize = Math.max(PART_BYTES, Math.ceil(size / MAX_PARTS));
    const upload = new Upload({ client: this.client, params: { ...this.place(sha256), Body }, partSize });
    const abort = (): void => void upload.abort();
    this.closing.signal.addEventListener('abort', abort);
    try {
      await upload.done();
    } catch (error) {
      if (ours === error) throw error;
      this.fail(error);
    } finally {
      this.closing.signal.removeEventListener('abort', abort);
      Body.destroy();
    }
  }

  /** Throws after the last chunk if the bytes have another hash, so keep nothing until it has ended. */
  read(sha256: string, onSize?: (size: number) => Promise<void>): AsyncGenerator<Buffer> {
    return verified(this.download(sha256, onSize), sha256, `The bytes in the object store ${this.url}`);
  }

  /** Succeeds if it is already gone. */
  async remove(sha256: string): Promise<void> {
    await this.client
      .send(new this.sdk.DeleteObjectCommand(this.place(sha256)), this.soon())
      .catch((error: unknown) => this.fail(error));
  }

  /** Each file's size, by hash. */
  async list(): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    let token: string | undefined;
    do {
      const { Contents = [], NextContinuationToken } = await this.listPage(token, 1000);
      for (const { Key = '', Size = 0 } of Contents) sizes.set(Key.slice(this.folder.length), Size);
      token = NextContinuationToken;
    } while (token);
    return sizes;
  }

  /** Ends whatever is under way. */
  close(): void {
    this.closing.abort();
    this.client.destroy();
  }

  /** A connection that breaks after some bytes is made again, and goes on from there. */
  private async *download(sha256: string, onSize?: (size: number) => Promise<void>): AsyncGenerator<Buffer> {
    for (let position = 0, size = Infinity; position < size;) {
      const from = position;
      const { body, length } = await this.get(sha256, from);
      const silence = setTimeout(() => body.destroy(new DOMException('No bytes came.', 'TimeoutError')), SILENCE_MS);
      try {
        if (from === 0) await onSize?.(length);
        size = from + length;
        try {
          for await (const chunk of body as AsyncIterable<Buffer>) {
            position += chunk.length;
            yield chunk;
            silence.refresh();
          }
          if (position < size) throw Object.assign(new Error('The answer ended early.'), { code: 'ECONNRESET' });
        } catch (error) {
          if (position === from) this.fail(error);
        }
      } finally {
        clearTimeout(silence);
        body.destroy();
      }
    }
  }

  private async get(sha256: string, from: number): Promise<{ body: Readable; length: number }> {
    const request = new this.sdk.GetObjectCommand({ ...this.place(sha256), ...(from && { Range: `bytes=${from}-` }) });
    try {
      this.closing.signal.throwIfAborted();
      const { Body, ContentLength = 0 } = await this.client.send(request);
      // An error that comes before the first read is thrown by that read.
      return { body: (Body as Readable).on('error', () => undefined), length: ContentLength };
    } catch (error) {
      if ((error as Error).name !== 'NoSuchKey') this.fail(error);
      throw new StoreError(
        `The object store ${this.url} lacks the file ${sha256}. Upload it again, or start a node that has it.`,
      );
    }
  }

  private listPage(ContinuationToken: string | undefined, MaxKeys: number): Promise<Sdk.ListObjectsV2Output> {
    const page = { Bucket: this.settings.bucket, Prefix: this.folder, MaxKeys, ContinuationToken };
    return this.client
      .send(new this.sdk.ListObjectsV2Command(page), this.soon())
      .catch((error: unknown) => this.fail(error));
  }

  private get folder(): string {
    return `${this.settings.prefix}files/`;
  }

  private place(sha256: string): { Bucket: string; Key: string } {
    return { Bucket: this.settings.bucket, Key: this.folder + sha256 };
  }

  private soon(): { abortSignal: AbortSignal } {
    return { abortSignal: this.closing.signal.aborted ? this.closing.signal : AbortSignal.timeout(ASK_MS) };
  }

  private fail(error: unknown): never {
    throw explainStoreFault(this.url, error);
  }
}

async function* verified(bytes: AsyncIterable<Buffer>, sha256: string, what: string): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  for await (const chunk of bytes) {
    hash.update(chunk);
    yield chunk;
  }
  if (hash.digest('hex') !== sha256)
    throw new StoreError(`${what} for the file ${sha256} have another SHA-256. Upload that file again.`);
}
