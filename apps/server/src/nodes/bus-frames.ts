// A notification holds under 8000 bytes of text, and may be lost. So a batch is cut into frames, and numbered.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';

const FRAME_CHARACTERS = 7800;
const MAX_SENDERS = 10_000;

export function framesOf(sender: string, sequence: number, content: unknown): string[] {
  const text = deflateRawSync(JSON.stringify(content), { level: 1 }).toString('base64');
  const count = Math.ceil(text.length / FRAME_CHARACTERS);
  return Array.from({ length: count }, (_, index) => {
    const part = text.slice(index * FRAME_CHARACTERS, (index + 1) * FRAME_CHARACTERS);
    return `${sender} ${sequence} ${index} ${count} ${part}`;
  });
}

export class FrameReader {
  private readonly sequences = new LRUCache<string, number>({ max: MAX_SENDERS });
  /** One transaction's notifications are never mixed with another's. */
  private parts: string[] = [];

  private heard = new Set<string>();
  private heardBefore = new Set<string>();

  constructor(private readonly self: string) {}

  /** Whether a sender that was heard before the last call has not been since. It may have died with news unsent. */
  anyFellSilent(): boolean {
    const silent = [...this.heardBefore].some((sender) => !this.heard.has(sender));
    [this.heardBefore, this.heard] = [this.heard, new Set()];
    return silent;
  }

  /** Gives a batch when this frame completes it. `afterGap` means that an earlier one of that sender never came. */
  read(frame: string): { content: unknown; afterGap: boolean } | undefined {
    const [sender = '', sequence, index, count, part = ''] = frame.split(' ');
    if (sender === this.self) return undefined;
    if (index === '0') this.parts = [];
    if (this.parts.length !== Number(index) || this.parts.push(part) < Number(count)) return undefined;
    const content: unknown = JSON.parse(
      inflateRawSync(Buffer.from(this.parts.splice(0).join(''), 'base64')).toString(),
    );
    this.heard.add(sender);
    const last = this.sequences.get(sender);
    this.sequences.set(sender, Number(sequence));
    return { content, afterGap: last !== undefined && Number(sequence) !== last + 1 };
  }
}
