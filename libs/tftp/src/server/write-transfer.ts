import { finished, type Writable } from 'node:stream';
import { grantedWriteOptions } from '../protocol/options.ts';
import { encodePacket, type Malformed, type Packet } from '../protocol/packet.ts';
import { Receiver } from '../protocol/receiver.ts';
import { type Machine, type OpenFile, RunningTransfer } from './transfer.ts';
import type { WriteRequest } from './types.ts';
import { destroyStream, unlessHung, whenOpen } from './waiting.ts';

interface Sink extends OpenFile {
  stream: Writable;
}

export class WriteTransfer extends RunningTransfer<Sink> {
  declare readonly request: WriteRequest;
  #upload: { receiver: Receiver; stream: Writable } | undefined;

  protected async open(): Promise<Sink> {
    const stream = await this.host.options.write?.(this.request);
    if (typeof stream?.write !== 'function') throw new TypeError('The write handler must return a Writable');
    // `finished` reports errors. With no listener before it or after it, one would end the process.
    stream.on('error', () => undefined);
    return {
      stream,
      opened: () => whenOpen(stream),
      // The other side of a finished duplex stream may still be being read.
      close: async (reason) => (stream.writableFinished ? undefined : unlessHung(destroyStream(stream, reason))),
    };
  }

  protected createMachine({ stream }: Sink): Receiver {
    const { requested, settings, size } = this.admitted;
    const options = grantedWriteOptions(requested, settings);
    const receiver: Receiver = new Receiver({
      opening: encodePacket(options.size > 0 ? { type: 'oack', options } : { type: 'ack', block: 0 }),
      settings,
      size,
      netascii: this.request.mode === 'netascii',
      holdLastAck: true,
      timing: this.host.options,
      stats: this.stats,
      onData: (chunk) => {
        if (!stream.write(chunk)) receiver.pause();
      },
    });
    stream.on('drain', () => this.transmit(receiver.resume(performance.now())));
    finished(stream, { readable: false }, (error) => {
      if (error) this.fail(error);
      else if (receiver.awaitsCommit) this.transmit(receiver.commit(performance.now()));
      else this.fail(new Error('The stream was ended before the upload was complete'));
    });
    this.#upload = { receiver, stream };
    return receiver;
  }

  protected override deliver(machine: Machine, packet: Packet | Malformed): Buffer[] {
    // The whole file is being stored, and an impatient client's error must not cut that off half-way.
    if (this.#upload?.receiver.awaitsCommit) return [];
    const answer = super.deliver(machine, packet);
    try {
      if (this.#upload?.receiver.awaitsCommit) this.#upload.stream.end();
    } catch (error) {
      this.fail(error);
    }
    return answer;
  }
}
