import { BlockQueue } from '../protocol/block-queue.ts';
import { chooseSettings, grantedOptions, grantedWriteOptions, type Settings } from '../protocol/options.ts';
import { decodePacket, encodePacket, type Options } from '../protocol/packet.ts';
import { Receiver } from '../protocol/receiver.ts';
import { Sender } from '../protocol/sender.ts';
import type { SteadyRun } from '../protocol/steady-run.ts';
import { senderOf } from './fixtures.ts';

/** The delay of each copy of a packet that arrives: none for a loss, two for a duplicate. */
export type Link = (towards: 'sender' | 'receiver', packet: Buffer) => number[];

export interface Simulation {
  sender: Sender;
  receiver: Receiver;
  received: Buffer;
  packetsSent: number;
  elapsedMs: number;
  /** How many windows left without the sender. */
  windowsRunAhead: number;
}

const MAX_EVENTS = 1_000_000;

const LIMITS = { maxBlockSize: 1460, maxWindowSize: 64 };

/** A network that loses, copies and delays packets, the same way for the same seed. */
export function unreliable(seed: number, lossPercent: number, copyPercent: number, jitterMs: number): () => number[] {
  let state = seed;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  return () => {
    const copies = random() * 100 < lossPercent ? 0 : random() * 100 < copyPercent ? 2 : 1;
    return Array.from({ length: copies }, () => 0.5 + random() * jitterMs);
  };
}

function endsOf(type: 'read' | 'write', file: Buffer, requested: Options, onData: (chunk: Buffer) => void) {
  const settings = chooseSettings(requested, LIMITS);
  const request = encodePacket({ type, file: Buffer.from('file'), mode: 'octet', options: requested });
  const options =
    type === 'read' ? grantedOptions(requested, settings, file.length) : grantedWriteOptions(requested, settings);
  const oack = options.size ? encodePacket({ type: 'oack', options }) : undefined;
  if (type === 'read') {
    return { sender: senderOf(file, settings, oack), receiver: new Receiver({ opening: request, requested, onData }) };
  }
  const blocksFor = (agreed: Settings): BlockQueue => {
    const blocks = new BlockQueue(agreed);
    blocks.append(file, true);
    return blocks;
  };
  return {
    sender: new Sender({ opening: request, requested, blocksFor }),
    receiver: new Receiver({ opening: oack ?? encodePacket({ type: 'ack', block: 0 }), settings, onData }),
  };
}

/** Joins a sender and a receiver in memory, on a made-up clock, from the arrival of the request. Throws on a hang. */
export function simulate(
  file: Buffer,
  options: Record<string, string>,
  link: Link,
  type: 'read' | 'write' = 'read',
  runsAhead = false,
): Simulation {
  const chunks: Buffer[] = [];
  const { sender, receiver } = endsOf(type, file, new Map(Object.entries(options)), (chunk) => chunks.push(chunk));

  const inFlight: { at: number; towards: 'sender' | 'receiver'; packet: Buffer }[] = [];
  let now = 0;
  let packetsSent = 0;
  const post = (towards: 'sender' | 'receiver', packets: Buffer[]): void => {
    if (towards === 'receiver') packetsSent += packets.length;
    for (const packet of packets) {
      for (const delay of link(towards, packet)) inFlight.push({ at: now + delay, towards, packet });
    }
    inFlight.sort((one, other) => one.at - other.at);
  };

  let run: SteadyRun | undefined;
  let windowsRunAhead = 0;
  const answer = (packet: Buffer): Buffer[] => {
    const offset = run && packet.length === 4 ? run.replyTo(packet.readInt32BE(), now) : -1;
    if (!run || offset < 0) return sender.receive(decodePacket(packet), now);
    windowsRunAhead++;
    const { bytes, packetBytes, replyBytes } = run;
    const starts = Array.from({ length: replyBytes / packetBytes }, (_, index) => offset + index * packetBytes);
    return starts.map((start) => bytes.subarray(start, start + packetBytes));
  };

  const openings = { sender: receiver.start(now), receiver: sender.start(now) };
  const client = type === 'read' ? 'receiver' : 'sender';
  post(client, openings[client]);
  for (let events = 0; !sender.result || !receiver.result; events++) {
    now = Math.max(now, Math.min(inFlight[0]?.at ?? Infinity, sender.deadline, receiver.deadline));
    if (now === Infinity || events > MAX_EVENTS) throw new Error('The transfer hangs');
    const arrival = inFlight[0] && inFlight[0].at <= now ? inFlight.shift() : undefined;
    if (arrival?.towards === 'sender') post('receiver', answer(arrival.packet));
    else if (arrival) post('sender', receiver.receive(decodePacket(arrival.packet), now));
    else if (sender.deadline <= now) post('receiver', sender.tick(now));
    else post('sender', receiver.tick(now));
    if (runsAhead && (!run || run.isSpent)) run = sender.runAhead();
  }
  return { sender, receiver, received: Buffer.concat(chunks), packetsSent, elapsedMs: now, windowsRunAhead };
}
