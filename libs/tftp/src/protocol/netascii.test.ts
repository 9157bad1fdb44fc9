import fc from 'fast-check';
import { expect, it } from 'vitest';
import { NetasciiDecoder, toNetascii } from './netascii.ts';

function decoded(...blocks: Buffer[]): Buffer {
  const decoder = new NetasciiDecoder();
  return Buffer.concat(blocks.map((block, index) => decoder.decode(block, index === blocks.length - 1)));
}

it('decodes what it encodes, wherever the blocks are cut', () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom(0, 10, 13, 65), { maxLength: 12 }), (bytes) => {
      const wire = toNetascii(Buffer.from(bytes));
      for (let cut = 0; cut <= wire.length; cut++) {
        expect([...decoded(wire.subarray(0, cut), wire.subarray(cut))]).toEqual(bytes);
      }
    }),
    { seed: 764 },
  );
});

it('keeps a bare CR or LF from a careless peer', () => {
  expect(decoded(Buffer.from('a\r'), Buffer.from('b\nc\r\r\n\r'), Buffer.alloc(0)).toString()).toBe('a\rb\nc\r\n\r');
});
