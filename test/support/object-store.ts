import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import * as s3 from '@aws-sdk/client-s3';
import { atEnd, scratchFolder } from './scratch.ts';
import { eventually, freePort } from './server.ts';

/** Where `.ci/run` puts conda-forge's SeaweedFS. */
const WEED = join(process.env.SEAWEEDFS_TOOLS ?? join(homedir(), '.cache/bootline/seaweedfs'), 'bin/weed');
const KEY = { accessKeyId: 'bootline-test', secretAccessKey: 'a-secret-for-tests' };
const Bucket = 'bootline';

async function startSeaweed() {
  const folder = scratchFolder();
  const flags: Record<string, string | number | boolean> = {
    ...{ dir: folder, ip: '127.0.0.1', 'ip.bind': '127.0.0.1', 's3.ip.bind': '127.0.0.1', s3: true },
    ...{ 'master.telemetry': false, 'master.peers': 'none', 'master.volumeSizeLimitMB': 256, 'volume.max': 32 },
    ...{ 's3.port.iceberg': 0, 's3.localSocket': join(folder, 's3'), 'filer.localSocket': join(folder, 'filer') },
  };
  for (const part of ['master', 'volume', 'filer', 's3'])
    for (const port of ['port', 'port.grpc']) flags[`${part}.${port}`] = await freePort();
  const args = Object.entries(flags).map(([name, value]) => `-${name}=${value}`);
  const env = { AWS_ACCESS_KEY_ID: KEY.accessKeyId, AWS_SECRET_ACCESS_KEY: KEY.secretAccessKey, HOME: folder };
  const child = spawn(WEED, [`-logdir=${folder}`, 'server', ...args], { cwd: folder, env, stdio: 'ignore' });
  await once(child, 'spawn');
  const exited = once(child, 'close');
  atEnd(() => (child.kill('SIGKILL'), exited));
  return flags['s3.port'] as number;
}

/** SeaweedFS on loopback, with one empty bucket. */
export async function startObjectStore() {
  const port = await startSeaweed();
  const client = new s3.S3Client({
    ...{ endpoint: `http://127.0.0.1:${port}`, region: 'us-east-1', credentials: KEY, defaultsMode: 'standard' },
    forcePathStyle: true,
  });
  atEnd(() => client.destroy());
  const put = (sha256: string, Body: Buffer) =>
    client.send(new s3.PutObjectCommand({ Bucket, Key: `files/${sha256}`, Body }));
  await eventually(() => client.send(new s3.CreateBucketCommand({ Bucket })), 90_000);
  await eventually(() => client.send(new s3.PutObjectCommand({ Bucket, Key: 'ready', Body: 'yes' })), 90_000);
  return {
    ...accessAt(port),
    put,
    async hashes() {
      const { Contents = [] } = await client.send(new s3.ListObjectsV2Command({ Bucket, Prefix: 'files/' }));
      return Contents.map(({ Key }) => Key!.slice('files/'.length));
    },
    link: () => startLink(port),
  };
}

const accessAt = (port: number) => ({
  args: ['--store', `http://127.0.0.1:${port}/${Bucket}`, '--store-access-key', KEY.accessKeyId],
  env: { BOOTLINE_STORE_SECRET_KEY: KEY.secretAccessKey },
});

/** One node's way to the store, which counts its fetches and can fail. */
async function startLink(storePort: number) {
  const state = {
    down: false,
    /** Fetches wait for this. */
    gate: Promise.resolve() as Promise<unknown>,
    /** The next fetch breaks after its first chunk. */
    cutNext: false,
  };
  const fetches: { sha256: string; range?: string }[] = [];
  async function pass(asked: IncomingMessage, answer: ServerResponse) {
    if (state.down) return void asked.destroy();
    const sha256 = asked.method === 'GET' && /\/files\/(\w{64})/.exec(asked.url!)?.[1];
    const cut = sha256 && state.cutNext;
    if (sha256) {
      fetches.push({ sha256, range: asked.headers.range });
      state.cutNext = false;
      await state.gate;
    }
    const { method, url: path, headers } = asked;
    const onward = request({ host: '127.0.0.1', port: storePort, method, path, headers }, (given) => {
      answer.writeHead(given.statusCode!, given.headers);
      if (!cut) return void pipeline(given, answer, () => undefined);
      given.once('data', (chunk) => {
        given.destroy();
        answer.write(chunk, () => setTimeout(() => answer.destroy(), 500));
      });
    });
    pipeline(asked, onward, () => undefined);
  }
  const server = createServer((asked, answer) => void pass(asked, answer));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => server.close().closeAllConnections());
  return Object.assign(state, accessAt((server.address() as AddressInfo).port), {
    fetchesOf: ({ sha256 }: { sha256: string }) => fetches.filter((each) => each.sha256 === sha256),
  });
}
