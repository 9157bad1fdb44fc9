import type { ClientOptions, ClientPacket, Mode } from '@bootline/tftp';
import { TFTP_PORT } from '@bootline/tftp/internal';
import { printLines } from '../output.ts';
import { endpointText, packetLine } from './lines.ts';

export const DEBUG_TOPICS = ['packet', 'simple', 'options', 'access'] as const;
export type DebugTopic = (typeof DEBUG_TOPICS)[number];

export type Setting =
  | 'server'
  | 'mode'
  | 'blockSize'
  | 'windowSize'
  | 'rollover'
  | 'tsize'
  | 'tout'
  | 'options'
  | 'rexmt'
  | 'timeout'
  | 'drop'
  | 'verbose'
  | 'trace'
  | 'debug';

/** What `tout` sends until `rexmt` is set. */
const BSD_REXMT_SECONDS = 5;

const onOff = (isOn: boolean): string => (isOn ? 'on' : 'off');

/** The prompt's settings. They start as BSD's do, but for the mode, and a timer that follows the round trip. */
export class Session {
  host: string | undefined;
  port = TFTP_PORT;
  family: 4 | 6 | undefined;
  mode: Mode = 'octet';
  blockSize: { option: 'blksize' | 'blksize2'; bytes: number } | undefined;
  windowSize: number | undefined;
  rollover: 0 | 1 | undefined;
  tsize = false;
  tout = false;
  options = true;
  /** Those outside the RFCs: blksize2 and rollover. */
  extraOptions = true;
  rexmtSeconds: number | undefined;
  timeoutSeconds = 25;
  dropPercent = 0;
  verbose = false;
  trace = false;
  readonly debug = new Set<DebugTopic>();
  hasQuit = false;

  get showsPackets(): boolean {
    return this.trace || this.debug.size > 0;
  }

  clientOptions(): ClientOptions {
    const { blockSize, extraOptions, rexmtSeconds, dropPercent } = this;
    return {
      family: this.family,
      negotiate: this.options,
      blockSize: blockSize?.option === 'blksize' && blockSize.bytes,
      blockSize2: extraOptions && blockSize?.option === 'blksize2' ? blockSize.bytes : undefined,
      windowSize: this.windowSize ?? false,
      rollover: extraOptions ? this.rollover : undefined,
      transferSize: this.tsize,
      timeoutSeconds: this.tout ? (rexmtSeconds ?? BSD_REXMT_SECONDS) : undefined,
      timeoutMs: rexmtSeconds && rexmtSeconds * 1000,
      giveUpMs: this.timeoutSeconds * 1000,
      onPacket: this.showsPackets ? (event) => this.#show(event) : undefined,
      dropPacket: dropPercent > 0 ? (event) => this.#drops(event) : undefined,
    };
  }

  status(): Record<Setting, string> {
    const { host, blockSize, rexmtSeconds } = this;
    const toutSeconds = rexmtSeconds ?? BSD_REXMT_SECONDS;
    return {
      server: host === undefined ? 'Not connected.' : `Connected to ${endpointText(host, this.port)}.`,
      mode: `Mode: ${this.mode}`,
      blockSize: `Block size: ${blockSize ? `${blockSize.bytes} (option ${blockSize.option})` : 512}`,
      windowSize: `Window size: ${this.windowSize ?? 1}`,
      rollover: `Rollover: ${this.rollover ?? 'none'}`,
      tsize: `Option tsize: ${onOff(this.tsize)}`,
      tout: `Option timeout: ${this.tout ? `on (${toutSeconds} s)` : 'off'}`,
      options: `Options: ${onOff(this.options)}; those outside the RFCs: ${onOff(this.extraOptions)}`,
      rexmt: `Rexmt-interval: ${rexmtSeconds ? `${rexmtSeconds} s` : 'follows the round trip'}`,
      timeout: `Max-timeout: ${this.timeoutSeconds} s`,
      drop: `Packet drop: ${this.dropPercent}%`,
      verbose: `Verbose: ${onOff(this.verbose)}`,
      trace: `Tracing: ${onOff(this.trace)}`,
      debug: `Debug: ${[...this.debug].join(' ') || 'none'}`,
    };
  }

  #show(event: ClientPacket): void {
    const { type } = event.packet;
    const isRequest = type === 'read' || type === 'write';
    const topics: Record<DebugTopic, boolean> = {
      packet: true,
      simple: type !== 'data' && type !== 'ack',
      options: isRequest || type === 'oack',
      access: isRequest || type === 'error',
    };
    if (this.trace || [...this.debug].some((topic) => topics[topic])) printLines(packetLine(event));
  }

  #drops(event: ClientPacket): boolean {
    const isDropped = Math.random() * 100 < this.dropPercent;
    if (isDropped && (this.trace || this.debug.has('packet'))) printLines(`dropped: ${packetLine(event)}`);
    return isDropped;
  }
}
