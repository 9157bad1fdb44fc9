import { randomBytes, randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import {
  type BsdpClient,
  type BsdpReply,
  encodeDiscover,
  encodeList,
  encodeSelect,
  readBsdpReply,
} from '@bootline/bsdp';
import { get } from '@bootline/tftp';
import { atEnd } from './scratch.ts';
import { eventually, type TestServer } from './server.ts';

/** Long enough for a loaded machine when an answer is due. */
const ANSWER_MS = 10_000;
const SILENCE_MS = 400;

type Server = Pick<TestServer, 'ports' | 'api'>;

export const randomMac = () => `02:${[...randomBytes(5)].map((byte) => byte.toString(16).padStart(2, '0')).join(':')}`;

/** A Mac that a test steers packet by packet. Unlike the probe, it is not marked as a test. */
export async function loopbackMac({ ports, api }: Server, traits: Partial<BsdpClient> = {}) {
  const address = traits.address ?? '127.0.0.1';
  const socket = createSocket('udp4').bind(0, address);
  await once(socket, 'listening');
  atEnd(() => socket.close());
  const self = {
    mac: randomMac(),
    architecture: 'i386',
    model: 'iMac14,2',
    replyPort: socket.address().port,
    ...traits,
    address,
  };

  async function ask(encode: (client: BsdpClient) => Buffer, changes: Partial<BsdpClient>, wait: number) {
    const client = { ...self, xid: randomInt(2 ** 32), ...changes };
    socket.send(encode(client), ports.dhcp, '127.0.0.1');
    const received = await once(socket, 'message', { signal: AbortSignal.timeout(wait) }).catch(() => undefined);
    if (!received) return undefined;
    const reading = readBsdpReply(received[0], client);
    if (!reading.ok) throw new Error(reading.message);
    return reading.reply;
  }
  const requests = <Reply>(send: (encode: (client: BsdpClient) => Buffer, changes: Partial<BsdpClient>) => Reply) => ({
    list: (changes = {}) => send(encodeList, changes),
    discover: (changes = {}) => send(encodeDiscover, changes),
    select: (id?: number, server = '127.0.0.1') => send((client) => encodeSelect(client, server, id), {}),
  });
  const boots = async () => (await api('GET /boots', { query: { mac: self.mac } })).items;

  return {
    mac: self.mac,
    ...requests(async (encode, changes): Promise<BsdpReply> => {
      const reply = await ask(encode, changes, ANSWER_MS);
      if (!reply) throw new Error('The server did not answer.');
      return reply;
    }),
    /** The same requests, for when silence is expected: they give undefined. */
    briefly: requests((encode, changes) => ask(encode, changes, SILENCE_MS)),
    boots,
    /** Its newest boot, once that is in this state. */
    bootIn: (state: string) =>
      eventually(async () => {
        const [boot] = await boots();
        if (boot?.state !== state) throw new Error(`The boot is ${boot?.state ?? 'not recorded'}, not ${state}.`);
        return api('GET /boots/:id', { params: { id: boot.id } });
      }),
  };
}

export async function tftpGet({ ports }: Pick<Server, 'ports'>, file: string) {
  const asFirmware = { blockSize: 1460, windowSize: false, transferSize: false, fallBack: false } as const;
  return (await get({ host: '127.0.0.1', port: ports.tftp, file }, asFirmware)).data;
}

export const kernelBeside = (booter: string) => booter.replace(/booter$/, 'x86_64/kernelcache');

export async function imageNamed({ api }: Pick<Server, 'api'>, name: string) {
  const image = (await api('GET /images', { query: { q: name } })).items.find((item) => item.name === name);
  if (!image) throw new Error(`There is no image named ${name}.`);
  return image;
}

export async function dropsOf({ api }: Pick<Server, 'api'>, worker: string) {
  const { drops } = (await api('GET /status')).workers.find(({ name }) => name === worker)!;
  return Object.fromEntries(drops.map((drop) => [drop.reason, drop]));
}
