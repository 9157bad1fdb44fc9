import { MAX_FILE_BYTES, MAX_OPTION_BYTES, Option, encodedLength, parseIpv4 } from '@bootline/dhcp';
import type { DhcpOption, Rejection } from '@bootline/dhcp';
import { envelopeFor, type BsdpServer } from './reply.ts';
import type { BsdpRequest } from './request.ts';
import { MAX_SUB_OPTION_BYTES, bytesSubOption, numberSubOption, vendorOptions } from './sub-options.ts';
import { BsdpMessage, SubOption } from './vocabulary.ts';

export interface BootTarget {
  id: number;
  /** The booter's TFTP path. */
  file: string;
  /** Another TFTP server than this one: a bundle's LoadBalanceServer. */
  tftpAddress?: string;
  /** Absent for a BootFileOnly image, which is then sent no machine name and no shadow either. */
  rootPath?: string;
  machineName?: string;
  shadow?: { mountUrl: string; file: string };
}

export type BootReplyFault = 'bad-boot-file' | 'bad-tftp-address' | 'bad-root-path' | 'bad-shadow' | 'reply-too-large';
type Refusal = { ok: false } & Rejection<BootReplyFault>;
export type BootReply = { ok: true; bytes: Buffer } | Refusal;

/** The kernel tells HTTP and the two NFS forms apart by these beginnings, and mounts nothing else. */
const MOUNTABLE_ROOT = /^(?:http:|nfs:|\d)/;

const refuse = (reason: BootReplyFault, message: string): Refusal => ({ ok: false, reason, message });

/** ACK[SELECT]. When it cannot be built, the Mac should get `failedReply`. */
export function selectReply(request: BsdpRequest, server: BsdpServer, target: BootTarget): BootReply {
  return bootReply(request, server, target, 'ack');
}

/** The OFFER for a DISCOVER from a Mac whose selection is remembered. It carries no address. */
export function offerReply(request: BsdpRequest, server: BsdpServer, target: BootTarget): BootReply {
  return bootReply(request, server, target, 'offer');
}

function bootReply(request: BsdpRequest, server: BsdpServer, target: BootTarget, type: 'ack' | 'offer'): BootReply {
  const fault = targetFault(target, request.mac);
  if (fault) return fault;

  const envelope = envelopeFor(request, server, type);
  const excess = (options: DhcpOption[]): number => encodedLength(options) - encodedLength([]) - envelope.room;
  let options = bootOptions(target, type);
  if (excess(options) > 0) options = bootOptions({ ...target, machineName: undefined }, type);
  if (excess(options) > 0) {
    return refuse(
      'reply-too-large',
      `The reply to ${request.mac} needs ${request.maxPayload + excess(options)} bytes and the Mac accepts ` +
        `${request.maxPayload}; shorten the root path${target.shadow ? ' or the shadow paths' : ''}`,
    );
  }
  const siaddr = target.tftpAddress ?? server.address;
  // A dotted address needs no DNS. Like Apple's server, we name nobody when another host serves the files.
  const sname = target.tftpAddress === undefined ? server.address : '';
  return { ok: true, bytes: envelope.seal({ siaddr, sname, file: target.file, options }) };
}

function bootOptions({ id, rootPath, machineName, shadow }: BootTarget, type: 'ack' | 'offer'): DhcpOption[] {
  const subOptions = [numberSubOption(SubOption.SelectedImage, id)];
  if (type === 'ack') subOptions.unshift(numberSubOption(SubOption.MessageType, BsdpMessage.Select));
  if (rootPath === undefined) return vendorOptions(subOptions);

  if (machineName && !textFault(machineName, MAX_SUB_OPTION_BYTES)) {
    subOptions.push(bytesSubOption(SubOption.MachineName, Buffer.from(machineName)));
  }
  if (shadow) {
    subOptions.push(
      bytesSubOption(SubOption.ShadowMountPath, Buffer.from(shadow.mountUrl)),
      bytesSubOption(SubOption.ShadowFilePath, Buffer.from(shadow.file)),
    );
  }
  return [{ code: Option.RootPath, data: Buffer.from(rootPath) }, ...vendorOptions(subOptions)];
}

// Root paths and shadow URLs can hold a password, so no message quotes them.
function targetFault({ file, tftpAddress, rootPath, shadow }: BootTarget, mac: string): Refusal | undefined {
  const fileFault = textFault(file, MAX_FILE_BYTES);
  if (fileFault) return refuse('bad-boot-file', `The booter path "${file}" for ${mac} ${fileFault}`);
  if (tftpAddress !== undefined && parseIpv4(tftpAddress) === undefined) {
    return refuse('bad-tftp-address', `The TFTP server for ${mac} is "${tftpAddress}"; expected an IPv4 address`);
  }
  if (rootPath === undefined) return undefined;

  // The kernel reads only the first option 17, so a longer path cannot be split.
  const rootFault = textFault(rootPath, MAX_OPTION_BYTES);
  if (rootFault) return refuse('bad-root-path', `The root path for ${mac} ${rootFault}`);
  if (!MOUNTABLE_ROOT.test(rootPath)) {
    return refuse('bad-root-path', `The root path for ${mac} is neither http: nor nfs:; a Mac mounts nothing else`);
  }
  const shadowFault =
    shadow && (textFault(shadow.mountUrl, MAX_SUB_OPTION_BYTES) ?? textFault(shadow.file, MAX_SUB_OPTION_BYTES));
  return shadowFault ? refuse('bad-shadow', `A shadow path for ${mac} ${shadowFault}`) : undefined;
}

function textFault(text: string, limit: number): string | undefined {
  const length = Buffer.byteLength(text);
  if (length === 0) return 'is empty';
  if (length > limit) return `has ${length} bytes; the limit is ${limit}`;
  return text.includes('\0') ? 'contains a NUL' : undefined;
}
