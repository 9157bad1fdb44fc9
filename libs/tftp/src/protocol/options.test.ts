import { describe, expect, it } from 'vitest';
import { acceptOptions, chooseSettings, grantedOptions, grantedWriteOptions, PLAIN_SETTINGS } from './options.ts';

type Pairs = Record<string, string>;
const mapOf = (pairs: Pairs) => new Map(Object.entries(pairs));
const refused = expect.objectContaining({ code: 8 });

function negotiate(asked: Pairs, size = 1000): Pairs {
  const settings = chooseSettings(mapOf(asked), { maxBlockSize: 65464, maxWindowSize: 64 });
  return Object.fromEntries(grantedOptions(mapOf(asked), settings, size));
}

describe("the server's answer", () => {
  it.each<[string, Pairs, Pairs]>([
    ['grants nothing unasked', {}, {}],
    ['ignores unknown options', { multicast: '', tsize: '0' }, { tsize: '1000' }],
    ['echoes timeout and rollover', { timeout: '3', rollover: '0' }, { timeout: '3', rollover: '0' }],
    ['rounds blksize2 down to a power of two', { blksize2: '1500' }, { blksize2: '1024' }],
    ['takes the first of two block sizes', { blksize2: '99999', blksize: '600' }, { blksize2: '32768' }],
    ['caps the window', { windowsize: '65535' }, { windowsize: '64' }],
    ["caps a window's bytes", { blksize: '99999', windowsize: '64' }, { blksize: '65464', windowsize: '2' }],
  ])('%s', (_name, asked, granted) => {
    expect(negotiate(asked)).toEqual(granted);
  });

  it('states a size past 4 GiB, and none for an empty file', () => {
    expect(negotiate({ tsize: '0' }, 2 ** 32 + 1)).toEqual({ tsize: '4294967297' });
    expect(negotiate({ tsize: '0' }, 0)).toEqual({});
  });

  it('echoes the size of a write, even 0', () => {
    const asked = mapOf({ tsize: '0' });
    expect(grantedWriteOptions(asked, PLAIN_SETTINGS)).toEqual(asked);
    expect(() => grantedWriteOptions(mapOf({ tsize: '-1' }), PLAIN_SETTINGS)).toThrow(refused);
  });

  it.each<Pairs>([{ blksize: '7' }, { blksize: '1e3' }, { windowsize: '0' }, { timeout: '256' }, { rollover: '2' }])(
    'refuses %o',
    (asked) => expect(() => negotiate(asked)).toThrow(refused),
  );
});

describe("the client's check", () => {
  it.each<Pairs>([{ blksize: '1025' }, { blksize: 'x' }, { windowsize: '2' }])(
    'refuses %o for blksize 1024',
    (granted) => {
      expect(() => acceptOptions(mapOf({ blksize: '1024' }), mapOf(granted))).toThrow(refused);
    },
  );
});
