import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mintBootId, startOfBoot } from '../boot-id.ts';
import { GRANT_LENGTH, Grants } from './grants.ts';

const grants = new Grants(Buffer.from('one key'));

test('a grant reads back in either case, and only under its own key', () => {
  const anyImage = fc.record({ serial: fc.nat(32 ** 5 - 1), version: fc.nat(32 ** 4 - 1) });
  fc.assert(
    fc.property(fc.nat(), anyImage, fc.option(fc.ipV4()), (seconds, image, address) => {
      const bootId = mintBootId(seconds * 1000);
      const text = grants.issue(bootId, image, address);
      expect(text).toHaveLength(GRANT_LENGTH);
      expect(startOfBoot(bootId)).toBe(seconds * 1000);
      const holder = address ? grants.holderOf(address) : undefined;
      expect(grants.read(text.toUpperCase())).toEqual({
        bootId,
        imageSerial: image.serial,
        imageVersion: image.version,
        holder,
      });
      expect(new Grants(Buffer.from('another key')).read(text)).toBeUndefined();
    }),
    { seed: 11 },
  );
});
