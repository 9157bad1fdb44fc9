import { isIPv6 } from 'node:net';
import type { ClientPacket, ClientStats, RemoteFile, TftpError } from '@bootline/tftp';
import { readableText } from '@bootline/tftp/internal';
import { counted } from '../output.ts';
import { byteSize } from '../remote/table.ts';

const ERROR_NAMES = [
  undefined,
  'file not found',
  'access violation',
  'disk full',
  'illegal operation',
  'unknown transfer',
  'file exists',
  'no such user',
  'options refused',
];

export const remoteName = ({ file }: RemoteFile): string => (typeof file === 'string' ? file : readableText(file));

export function endpointText(host: string, port: number | undefined): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export function packetLine({ direction, packet }: ClientPacket): string {
  return `${direction === 'out' ? 'sent' : 'received'} ${packetText(packet)}`;
}

function packetText(packet: ClientPacket['packet']): string {
  const options = 'options' in packet ? [...packet.options].map(([name, value]) => `${name}=${value}`) : [];
  switch (packet.type) {
    case 'read':
    case 'write': {
      const fields = [`file=${readableText(packet.file)}`, `mode=${packet.mode}`, ...options];
      return `${packet.type === 'read' ? 'RRQ' : 'WRQ'} <${fields.join(', ')}>`;
    }
    case 'oack':
      return `OACK <${options.join(', ')}>`;
    case 'data':
      return `DATA <block=${packet.block}, ${packet.data.length} bytes>`;
    case 'ack':
      return `ACK <block=${packet.block}>`;
    case 'error':
      return `ERROR <code=${packet.code}, msg=${packet.message}>`;
    case 'malformed':
      return `a malformed packet <${packet.message}>`;
  }
}

export function summaryLine(verb: 'Received' | 'Sent', { bytes, durationMs, fellBack }: ClientStats): string {
  const rate = byteSize(Math.round((bytes * 1000) / Math.max(durationMs, 1)));
  const note = fellBack ? ', without options, which the server refused' : '';
  return `${verb} ${counted(bytes, 'byte')} in ${(durationMs / 1000).toFixed(1)} seconds (${rate}/s)${note}`;
}

export function detailLine({ blockSize, windowSize, retransmissions }: ClientStats): string {
  return `Blocks of ${blockSize} bytes, ${windowSize} at a time; ${counted(retransmissions, 'packet')} sent again`;
}

export function reasonText({ origin, code, message }: TftpError): string {
  if (origin === 'local') return message;
  const name = ERROR_NAMES[code];
  return `The server says "${message}" (error ${code}${name ? `, ${name}` : ''})`;
}
