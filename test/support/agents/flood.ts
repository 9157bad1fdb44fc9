// A room full of Macs, played from one host.
import { setImmediate as readAnswers, setTimeout as sleep } from 'node:timers/promises';
import { encodeList, encodeSelect, readBsdpReply } from '@bootline/bsdp';
import { BROADCAST_ADDRESS, CLIENT_PORT, formatIpv4, NO_ADDRESS, parseIpv4, SERVER_PORT } from '@bootline/dhcp';
import { listenUdp } from '@bootline/os';

export interface Flood {
  server: string;
  /** The Macs' addresses count up from this one. */
  firstAddress: string;
  macs: number;
  /** In each round every Mac sends a LIST, whether or not its last was answered. */
  rounds: number;
  roundMs: number;
}

/** Apart from the answers to LISTs, so that those cannot crowd out a SELECT's answer on our side. */
export const SELECT_PORT = 993;
const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;
const LISTS_BETWEEN_READS = 20;
const LAST_ANSWER_MS = 20_000;

function macNumber(number: number, { firstAddress }: Flood) {
  const tail = Buffer.of(number >> 8, number & 0xff).toString('hex');
  const mac = `02:f1:00:00:${tail.slice(0, 2)}:${tail.slice(2)}`;
  const address = formatIpv4(parseIpv4(firstAddress)! + number);
  return { mac, address, architecture: 'i386', model: 'iMac14,2', xid: number };
}

const EVERY_SERVER = { address: BROADCAST_ADDRESS, port: SERVER_PORT };

function listen(port: number, onPacket: (bytes: Buffer) => void) {
  const options = { address: NO_ADDRESS, port, device: 'lan0', broadcast: true, receiveBuffer: RECEIVE_BUFFER_BYTES };
  return listenUdp(options, { onPacket, onError: (error) => console.error(error.message) });
}

/** Each Mac sends one SELECT and never repeats it. The SELECTs are spread evenly among the LISTs. */
export async function flood(plan: Flood) {
  const macs = Array.from({ length: plan.macs }, (_, number) => macNumber(number, plan));
  const lists = macs.map(encodeList);
  const selects = macs.map((mac) => encodeSelect({ ...mac, replyPort: SELECT_PORT }, plan.server));
  const sentAt: number[] = [];
  const selectMs: Record<string, number> = {};
  let listsAnswered = 0;

  const listSocket = await listen(CLIENT_PORT, () => listsAnswered++);
  const selectSocket = await listen(SELECT_PORT, (bytes) => {
    const mac = macs[bytes.readUInt32BE(4)]!;
    const reading = readBsdpReply(bytes, mac);
    if (reading.ok && reading.reply.type === 'select') selectMs[mac.mac] = performance.now() - sentAt[mac.xid]!;
  });

  const startedAt = performance.now();
  for (let round = 0; round < plan.rounds; round++) {
    for (const [number, list] of lists.entries()) {
      // Or a SELECT's answer would wait here, unread, for the rest of the round.
      if (number % LISTS_BETWEEN_READS === 0) await readAnswers();
      listSocket.send(list, EVERY_SERVER);
      if (number % plan.rounds !== round) continue;
      sentAt[number] = performance.now();
      selectSocket.send(selects[number]!, EVERY_SERVER);
    }
    await sleep(Math.max(0, startedAt + (round + 1) * plan.roundMs - performance.now()));
  }
  const endedAt = performance.now();
  const totals = { listsSent: plan.macs * plan.rounds, listsAnswered, seconds: (endedAt - startedAt) / 1000 };

  while (Object.keys(selectMs).length < plan.macs && performance.now() - endedAt < LAST_ANSWER_MS) await sleep(10);
  await Promise.all([listSocket.close(), selectSocket.close()]);
  return { ...totals, selectMs };
}
