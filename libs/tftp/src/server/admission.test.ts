import { expect, test } from 'vitest';
import { encodePacket } from '../protocol/packet.ts';
import { admit } from './admission.ts';

const unused = () => expect.unreachable();

test.each([
  ['read', {}, 1],
  ['write', {}, 0],
  ['write', { rollover: '1' }, 1],
] as const)('on a server set to roll over to 1, a %s with %o rolls over to %i', (type, asked, rollover) => {
  const options = new Map(Object.entries({ windowsize: '4', ...asked }));
  const request = encodePacket({ type, file: Buffer.from('file'), mode: 'octet', options });
  const limits = { maxBlockSize: 512, maxWindowSize: 4, rollover: 1 } as const;
  expect(admit(request, limits, { read: unused, write: unused }, false)).toMatchObject({ settings: { rollover } });
});
