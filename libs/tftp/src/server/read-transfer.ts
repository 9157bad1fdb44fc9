import { grantedOptions } from '../protocol/options.ts';
import { encodePacket } from '../protocol/packet.ts';
import { Sender } from '../protocol/sender.ts';
import { type Content, contentOf } from './content.ts';
import { ReadAhead } from './read-ahead.ts';
import { RunningTransfer } from './transfer.ts';

export class ReadTransfer extends RunningTransfer<Content> {
  #readAhead: ReadAhead | undefined;

  override release(lastPacket?: Buffer, reason?: Error): Promise<void> {
    this.#readAhead?.stop();
    return super.release(lastPacket, reason);
  }

  protected async open(): Promise<Content> {
    return contentOf(await this.host.options.read?.(this.request));
  }

  protected createMachine(content: Content): Sender {
    const { requested, settings } = this.admitted;
    const { size } = content;
    if (size !== undefined && !(Number.isSafeInteger(size) && size >= 0)) {
      throw new RangeError(`The file's size is ${size}; expected a whole number of bytes`);
    }
    this.stats.size = size;
    const netascii = this.request.mode === 'netascii';
    // The length in netascii is not known without reading the whole file.
    const options = grantedOptions(requested, settings, netascii ? undefined : size);
    const opening = options.size > 0 ? encodePacket({ type: 'oack', options }) : undefined;
    const blocks = new ReadAhead({
      content,
      settings,
      netascii,
      cache: this.host.options.cache,
      onReady: () => this.transmit(sender.resume(performance.now())),
      onError: (error) => this.fail(error),
    });
    const sender: Sender = new Sender({ settings, opening, blocks, timing: this.host.options, stats: this.stats });
    this.#readAhead = blocks;
    return sender;
  }
}
