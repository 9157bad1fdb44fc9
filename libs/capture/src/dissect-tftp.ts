import { decodePacket, ErrorCode, type Options } from '@bootline/tftp';
import { readableText } from '@bootline/tftp/internal';
import { type Dissection, type Field, field, malformed, nameIn, sentence } from './values.ts';

const OPTION_NAMES = new Map([
  ['blksize', 'Block size'],
  ['tsize', 'Transfer size'],
  ['windowsize', 'Window size'],
  ['timeout', 'Timeout'],
]);

const optionFields = (options: Options): Field[] =>
  [...options].map(([key, value]) => field(OPTION_NAMES.has(key) ? `${OPTION_NAMES.get(key)} (${key})` : key, value));
const pairs = (options: Options): string[] => [...options].map(([key, value]) => `${key} ${value}`);
const tftp = (summary: string, fields: Field[]): Dissection => ({ protocol: 'tftp', summary, fields });

export function dissectTftp(bytes: Buffer): Dissection {
  const packet = decodePacket(bytes);
  switch (packet.type) {
    case 'malformed':
      return malformed('tftp', packet.message);
    case 'read':
    case 'write': {
      const file = readableText(packet.file);
      return tftp(sentence(packet.type === 'read' ? 'RRQ' : 'WRQ', file, ...pairs(packet.options)), [
        field('File', file),
        field('Mode', packet.mode),
        ...optionFields(packet.options),
      ]);
    }
    case 'oack':
      return tftp(sentence('OACK', ...pairs(packet.options)), optionFields(packet.options));
    case 'ack':
    case 'data':
      return tftp(sentence(packet.type.toUpperCase(), `block ${packet.block}`), [field('Block', packet.block)]);
    case 'error':
      return tftp(sentence(`ERROR ${packet.code}`, packet.message), [
        field('Code', `${packet.code} (${nameIn(ErrorCode, packet.code).toLowerCase().replaceAll('-', ' ')})`),
        field('Message', packet.message),
      ]);
  }
}
