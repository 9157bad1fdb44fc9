// A stopped server's data, of a given size, and the way to start it on loopback.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { encodeList } from '@bootline/bsdp';
import { createClient } from '@bootline/contract/client';
import type { PrismaClient } from '@bootline/database';
import { writeBundle } from '@bootline/media/testing';
import { BOOTLINE } from '../../support/command.ts';
import { newDataFolder } from '../../support/data-folder.ts';
import { seedHistory } from '../../support/history-seed.ts';
import { createDatabase } from '../../support/postgres.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ADMIN_TOKEN, freePort, launch } from '../../support/server.ts';
import { withDatabase } from '../../support/with-database.ts';
import { ruleAt, storeRules } from '../decide-fleet.ts';

export interface Size {
  machines: number;
  rules: number;
  leases: number;
  boots: number;
}

const IMAGES = 10;
const ASK_EVERY_MS = 5;
export const RELAY = '10.128.0.1';
const POOLED = { cidr: '10.128.0.0/14', mode: 'pool', pool: { first: '10.128.0.10', last: '10.131.255.250' } } as const;

/** As `seedHistory` numbers them. */
export const macOf = (machine: number) => `0200${machine.toString(16).padStart(8, '0')}`.match(/../g)!.join(':');

export const listFrom = (machine: number, replyPort: number) =>
  encodeList({
    ...{ mac: macOf(machine), xid: machine + 1, replyPort },
    ...{ address: '127.0.0.1', architecture: 'i386', model: 'iMac14,2' },
  });

async function seed(prisma: PrismaClient, { machines, rules, leases, boots }: Size, networkId: string) {
  await seedHistory(prisma, boots, machines);
  const mac = `'02:00:' || regexp_replace(lpad(to_hex(n), 8, '0'), '(..)(?!$)', '\\1:', 'g')`;
  await prisma.$executeRawUnsafe(`
    INSERT INTO machine_macs (machine_id, mac)
    SELECT rpad('machine-' || n, 36, '_'), ${mac} FROM generate_series(0, ${machines - 1}) AS n`);
  await prisma.$executeRawUnsafe(`UPDATE machines SET labels = ARRAY['room ' || abs(hashtext(id) % 200)]`);
  await prisma.$executeRawUnsafe(`
    INSERT INTO leases (address, network_id, client_key, mac, state, expires_at, updated_at)
    SELECT host(inet '${POOLED.pool.first}' + n), '${networkId}', '01' || replace(mac, ':', ''), mac, 'active',
      now() + interval '1 day', now()
    FROM generate_series(0, ${leases - 1}) AS n, LATERAL (SELECT ${mac}) AS own(mac)`);

  const imageIds = (await prisma.image.findMany()).map(({ id }) => id);
  await storeRules(
    prisma,
    Array.from({ length: rules }, (_, index) => ruleAt(index, imageIds)),
  );
  await prisma.$executeRawUnsafe('ANALYZE');
}

/** From before `start` is called until a packet, sent again and again, gets an answer. */
export async function timeFirstAnswer<Started>(
  port: number,
  packetFrom: (replyPort: number) => Buffer,
  start: () => Promise<Started>,
) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const packet = packetFrom(socket.address().port);
  const asking = setInterval(() => socket.send(packet, port, '127.0.0.1'), ASK_EVERY_MS);
  try {
    const began = performance.now();
    const answered = once(socket, 'message', { signal: AbortSignal.timeout(60_000) }).then(([answer]) => {
      clearInterval(asking);
      return { answer: answer as Buffer, ms: performance.now() - began };
    });
    const [first, started] = await Promise.all([answered, start()]);
    return { ...first, started };
  } finally {
    clearInterval(asking);
    socket.close();
  }
}

/** On the PostgreSQL server at `postgresUrl`, or else on the embedded database. Without a size it has only images. */
export async function makeSite(postgresUrl: string | undefined, size?: Size) {
  const dataDir = postgresUrl ? scratchFolder() : await newDataFolder();
  const databaseUrl = postgresUrl && (await createDatabase(postgresUrl));
  const library = scratchFolder();
  for (let index = 0; index < IMAGES; index++) {
    await writeBundle(join(library, `Image ${index}.nbi`), { plist: { Index: 1001 + index, IsDefault: index === 0 } });
  }
  const dhcpPort = await freePort();
  const flags = [
    ...['--data', dataDir, '--library', library, '--listen', `127.0.0.1:${await freePort()}`],
    ...['--dhcp-port', `${dhcpPort}`, '--tftp-port', `${await freePort()}`, '--http-port', `${await freePort()}`],
  ];
  const serve = () =>
    launch([...BOOTLINE, 'serve', ...flags], { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN, DATABASE_URL: databaseUrl });

  const first = await serve();
  const network = await createClient({ origin: first.url, token: ADMIN_TOKEN })('POST /networks', { body: POOLED });
  await first.stop();
  if (size) await withDatabase({ dataDir, databaseUrl }, (prisma) => seed(prisma, size, network.id));
  return { dhcpPort, start: () => timeFirstAnswer(dhcpPort, (replyPort) => listFrom(0, replyPort), serve) };
}

export type Site = Awaited<ReturnType<typeof makeSite>>;

/** Leaves the last one running. A first start is set apart, since it has no saved snapshot to read. */
export async function timeStarts(site: Site, rounds: number) {
  const cold = await site.start();
  let server = cold.started;
  const times = [];
  for (let round = 0; round < rounds; round++) {
    await server.stop();
    const { ms, started } = await site.start();
    times.push(ms);
    server = started;
  }
  return { coldMs: cold.ms, times, server };
}
