import { chooseSettings, grantedOptions } from '../protocol/options.ts';
import { decodePacket, encodePacket } from '../protocol/packet.ts';
import { Receiver } from '../protocol/receiver.ts';
import type { Sender } from '../protocol/sender.ts';
import { senderOf } from './fixtures.ts';

/** The delay of each copy of a packet that arrives: none for a loss, two for a duplicate. */
export type Link = (towards: 'sender' | 'receiver', packet: Buffer) => number[];

export interface Simulation {
  sender: Sender;
  receiver: Receiver;
  received: Buffer;
  packetsSent: number;
  elapsedMs: number;
}

const MAX_EVENTS = 1_000_000;

/** Joins a sender and a receiver in memory, on a made-up clock, from the arrival of the request. Throws on a hang. */
export function simulate(file: Buffer, options: Record<string, string>, link: Link): Simulation {
  const requested = new Map(Object.entries(options));
  const settings = chooseSettings(requested, { maxBlockSize: 1460, maxWindowSize: 64 });
  const granted = grantedOptions(requested, settings, file.length);
  const sender = senderOf(file, settings, granted.size ? encodePacket({ type: 'oack', options: granted }) : undefined);
  const chunks: Buffer[] = [];
  const opening = encodePacket({ type: 'read', file: Buffer.from('file'), mode: 'octet', options: requested });
  const receiver = new Receiver({ opening, requested, onData: (chunk) => chunks.push(chunk) });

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

  receiver.start(now);
  post('receiver', sender.start(now));
  for (let events = 0; !sender.result || !receiver.result; events++) {
    now = Math.max(now, Math.min(inFlight[0]?.at ?? Infinity, sender.deadline, receiver.deadline));
    if (now === Infinity || events > MAX_EVENTS) throw new Error('The transfer hangs');
    const arrival = inFlight[0] && inFlight[0].at <= now ? inFlight.shift() : undefined;
    if (arrival?.towards === 'sender') post('receiver', sender.receive(decodePacket(arrival.packet), now));
    else if (arrival) post('sender', receiver.receive(decodePacket(arrival.packet), now));
    else if (sender.deadline <= now) post('receiver', sender.tick(now));
    else post('sender', receiver.tick(now));
  }
  return { sender, receiver, received: Buffer.concat(chunks), packetsSent, elapsedMs: now };
}
