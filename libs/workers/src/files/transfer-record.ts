import type { BootEvent, TransferDetail, TransferOutcome } from '@bootline/timeline';
import type { WorkerContext } from '../runtime/context.ts';

type Subject = Pick<TransferDetail, 'protocol' | 'address' | 'file' | 'part' | 'overflow'>;
type Context = Pick<WorkerContext, 'journal' | 'claim' | 'claims'>;

export const MAX_NAMED_FILES = 100;

/** One request's share of a boot's history. All of a boot's requests for one file make one event. */
export class TransferRecord {
  private readonly event: BootEvent<TransferDetail> | undefined;
  private bytes = 0;
  private retransmissions = 0;

  /** Without a boot, nothing is recorded. */
  constructor(
    private readonly context: Context,
    bootId: string | undefined,
    subject: Subject,
    size: number | null,
  ) {
    if (bootId === undefined) return;
    const { journal } = context;
    const now = Date.now();
    const keyOf = ({ address, part, file }: Subject): string => `${address} ${part} ${file}`;
    // Names that a client makes up must not use up the room for the files that its boot depends on.
    const optional = subject.part === null || size === null;
    const overflows = optional && journal.sizeOf(bootId) >= MAX_NAMED_FILES && !journal.find(bootId, keyOf(subject));
    if (overflows)
      subject = {
        ...subject,
        part: null,
        overflow: true,
        file: size === null ? 'more files that it did not get' : 'more files',
      };
    const key = overflows ? subject.file : keyOf(subject);
    const earlier = journal.find<TransferDetail>(bootId, key);
    if (!earlier) {
      const fresh = { ...subject, size, bytes: 0, retransmissions: 0 };
      this.event = journal.add<TransferDetail>(bootId, key, { type: 'transfer', ...fresh, outcome: 'running' }, now);
      return;
    }
    this.event = earlier;
    const { detail } = earlier;
    // Firmware asks for the size, cancels and asks again. That is one download.
    if (detail.outcome !== 'size-probe') earlier.count++;
    if (detail.outcome !== 'complete')
      Object.assign(detail, { outcome: 'running', size, fault: undefined, inStore: undefined });
    journal.advance(earlier, now);
  }

  get part(): TransferDetail['part'] {
    return this.event?.detail.part ?? null;
  }

  /** Whether as many bytes as the file holds have gone out to this boot, over all its requests. */
  get sentAll(): boolean {
    return this.event !== undefined && this.event.detail.bytes >= (this.event.detail.size ?? 0);
  }

  /** Both numbers are this request's totals so far. */
  progress(bytes: number, retransmissions = 0): void {
    if (!this.event || (bytes === this.bytes && retransmissions === this.retransmissions)) return;
    const { detail } = this.event;
    // HTTP requests read different ranges, which add up. Each TFTP attempt starts again from the first byte.
    detail.bytes = detail.protocol === 'http' ? detail.bytes + bytes - this.bytes : Math.max(detail.bytes, bytes);
    detail.retransmissions += retransmissions - this.retransmissions;
    // Our own retransmissions are no sign of life.
    this.context.journal.advance(this.event, bytes === this.bytes ? this.event.lastAt : Date.now());
    this.bytes = bytes;
    this.retransmissions = retransmissions;
  }

  end(outcome: Exclude<TransferOutcome, 'running'>, fault?: string, inStore?: true): void {
    const { event } = this;
    if (!event) return;
    if (event.detail.outcome === 'complete') return outcome === 'complete' ? this.claimPart(event, true) : undefined;
    Object.assign(event.detail, { outcome, fault, inStore });
    if (outcome !== 'no-ack' && outcome !== 'stalled') this.context.journal.advance(event, Date.now());
    // A client that keeps failing costs a count, written at the usual pace.
    if (event.count === 1 || outcome === 'complete') this.context.journal.writeSoon(event);
    else this.context.journal.advance(event, event.lastAt);
    if (outcome === 'complete') this.claimPart(event, false);
  }

  private claimPart(event: BootEvent<TransferDetail>, again: boolean): void {
    const { part, address, file } = event.detail;
    // A machine in a loop fetches its files once for each start. A root image is read without end.
    if (again && part === 'root' && this.context.claims.of(event.bootId)?.received?.[file]) return;
    // Anyone may use the grant of an open image, but that must not move its boot to their address.
    const own = (this.context.claims.of(event.bootId)?.address ?? address) === address;
    if (own && part) {
      const pastFirmware = part === 'kernel' || part === 'root' || undefined;
      this.context.claim({
        bootId: event.bootId,
        address,
        at: event.lastAt,
        receivedAt: event.lastAt,
        pastFirmware,
        received: { [file]: part },
      });
    }
  }
}
