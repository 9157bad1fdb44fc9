import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LIST, SERVER, hex, macRequest, packetIn, replyIn, vendorValues } from './test-support.ts';
import { listReply } from './index.ts';

const ETHERNET = { 57: '05dc' };
const FIRST = 0x81000001;
const named = (names: string[]) => names.map((name, index) => ({ id: FIRST + index, name }));
const imagesOf = (count: number, nameBytes: number) =>
  named(Array.from({ length: count }, (_, index) => `${index}`.padEnd(nameBytes, '.')));

/** Walks one option 43 with none of the library's code: whole sub-options, and whole entries in each list. */
function standsAlone(value: Buffer): boolean {
  let at = 0;
  while (at < value.length) {
    const end = at + 2 + value[at + 1]!;
    let entry = at + 2;
    if (value[at] === 9) while (entry < end) entry += 5 + value[entry + 4]!;
    if (value[at] === 9 && entry !== end) return false;
    at = end;
  }
  return at === value.length;
}

describe('listReply', () => {
  it("writes the reference bytes, in Apple's option order", () => {
    const { bytes } = listReply(macRequest(LIST), SERVER, { images: named(['netboot']), defaultId: FIRST });
    expect(vendorValues(bytes)).toEqual([
      hex('01 01 01 04 02 80 00 07 04 81 00 00 01 09 0c 81 00 00 01 07 6e 65 74 62 6f 6f 74'),
    ]);
    const packet = packetIn(bytes);
    expect(packet.options.map(({ code }) => code)).toEqual([53, 54, 60, 43]);
    expect(packet).toMatchObject({ op: 2, ciaddr: '192.0.2.50', yiaddr: '0.0.0.0', siaddr: '192.0.2.1', file: '' });
    expect(bytes).toHaveLength(300);
  });

  it('gives no Mac the list that was packed for the one before', () => {
    const images = named(['a', 'b']);
    const usual = { images, defaultId: FIRST };
    const bytesOf = (list: Parameters<typeof listReply>[2], server = SERVER) =>
      listReply(macRequest(LIST), server, list).bytes;
    const first = bytesOf(usual);
    for (const other of [
      () => bytesOf({ ...usual, images: named(['a']) }),
      () => bytesOf({ ...usual, images: named(['a', 'c']) }),
      () => bytesOf({ ...usual, images: [images[0]!, { id: FIRST + 2, name: 'b' }] }),
      () => bytesOf({ ...usual, defaultId: FIRST + 1 }),
      () => bytesOf({ ...usual, selectedId: FIRST }),
      () => bytesOf(usual, { ...SERVER, priority: 1 }),
    ]) {
      expect(other()).not.toEqual(first);
      expect(bytesOf(usual)).toEqual(first);
    }
  });

  it('shows all 12 images with 32-byte names, where one option holds only six', () => {
    const images = imagesOf(12, 32);
    const { bytes, omitted } = listReply(macRequest(LIST, ETHERNET), SERVER, { images, defaultId: FIRST });
    expect(replyIn(bytes).images).toEqual(images);
    expect(omitted).toEqual([]);
    expect(vendorValues(bytes).map((value) => value.length)).toEqual([13 + 2 + 6 * 37, 2 + 6 * 37]);
  });

  it('keeps the default and says which images were left out when the packet is full', () => {
    const images = imagesOf(12, 32);
    const { bytes, omitted } = listReply(macRequest(LIST), SERVER, { images, defaultId: images[11]!.id });
    expect(replyIn(bytes).images).toEqual([images[11], ...images.slice(0, 5)]);
    expect(omitted).toEqual(images.slice(5, 11).map(({ id }) => id));
  });

  it.each([
    ['240 bytes of entries in the first option', 235, undefined, [255]],
    ['no more than that', 236, undefined, [13, 243]],
    ['234 beside a remembered selection', 229, FIRST, [255]],
    ['no more than that either', 230, FIRST, [19, 237]],
  ])('packs %s', (_, nameBytes, selectedId, lengths) => {
    const list = { images: imagesOf(1, nameBytes), defaultId: FIRST, selectedId };
    const { bytes } = listReply(macRequest(LIST, ETHERNET), SERVER, list);
    expect(vendorValues(bytes).map((value) => value.length)).toEqual(lengths);
    expect(replyIn(bytes).selectedId).toBe(selectedId);
  });

  it('cuts a name at 246 bytes, between characters', () => {
    const images = named(['n'.repeat(300), `a${'😀'.repeat(70)}`]);
    const { bytes } = listReply(macRequest(LIST, ETHERNET), SERVER, { images, defaultId: FIRST });
    expect(replyIn(bytes).images).toEqual(named(['n'.repeat(246), `a${'😀'.repeat(61)}`]));
  });

  it("shortens the default's name rather than lose the image", () => {
    const { bytes } = listReply(macRequest(LIST), SERVER, { images: named(['n'.repeat(246)]), defaultId: FIRST });
    expect(replyIn(bytes).images).toEqual(named(['n'.repeat(235)]));
    expect(bytes.length).toBeLessThanOrEqual(520);
  });

  it('sends version 1.0 no list, and serves 0.0 like 1.1', () => {
    const list = { images: named(['a']), defaultId: FIRST, selectedId: FIRST };
    expect(vendorValues(listReply(macRequest('01 01 01 02 02 0100'), SERVER, list).bytes)).toEqual([
      hex('01 01 01 04 02 8000 07 04 81000001 08 04 81000001'),
    ]);
    expect(replyIn(listReply(macRequest('01 01 01 02 02 0000'), SERVER, list).bytes).images).toEqual(list.images);
  });

  it('leaves room for option 82 and sends it last', () => {
    const circuit = `01 3e ${'ab'.repeat(62)}`;
    const { bytes } = listReply(macRequest(LIST, { 82: circuit }), SERVER, {
      images: imagesOf(40, 8),
      defaultId: FIRST,
    });
    expect(packetIn(bytes).options.at(-1)).toEqual({ code: 82, data: hex(circuit) });
    expect(bytes.length).toBeLessThanOrEqual(520);
  });

  it('leaves out an option 82 that would crowd out the answer', () => {
    const request = macRequest(LIST, { 82: 'ab'.repeat(255) });
    const { bytes } = listReply(request, SERVER, { images: named(['a']), defaultId: FIRST });
    expect(packetIn(bytes).options.map(({ code }) => code)).toEqual([53, 54, 60, 43]);
  });

  it('fits any list to any limit, with every option 43 whole on its own', () => {
    const name = fc.oneof(fc.string(), fc.string({ unit: 'binary', maxLength: 90, size: 'max' }));
    const names = fc.array(name, { minLength: 1, maxLength: 60, size: 'max' });
    const size = fc.oneof(fc.nat(1500), fc.nat(9000));
    const property = fc.property(
      names,
      fc.nat(),
      size,
      fc.nat(255),
      fc.boolean(),
      (texts, pick, limit, relay, bound) => {
        const images = named(texts);
        const defaultId = FIRST + (pick % images.length);
        const request = macRequest(LIST, { 57: limit.toString(16).padStart(4, '0'), 82: 'ab'.repeat(relay) });
        const { bytes, omitted } = listReply(request, SERVER, {
          images,
          defaultId,
          selectedId: bound ? FIRST : undefined,
        });

        expect(bytes.length).toBeLessThanOrEqual(request.maxPayload);
        expect(vendorValues(bytes).every(standsAlone)).toBe(true);
        const shown = replyIn(bytes).images;
        const others = images.map(({ id }) => id).filter((id) => id !== defaultId);
        expect([...shown.map(({ id }) => id), ...omitted]).toEqual([defaultId, ...others]);
        expect(shown.every((image) => texts[image.id - FIRST]!.startsWith(image.name))).toBe(true);
      },
    );
    fc.assert(property, { seed: 5, numRuns: 200 });
  });
});

describe("BSDPy's faults in ACK[LIST]", () => {
  it('answers when the entries pass 240 bytes', () => {
    const { bytes } = listReply(macRequest(LIST, ETHERNET), SERVER, { images: imagesOf(50, 16), defaultId: FIRST });
    expect(replyIn(bytes).images).toHaveLength(50);
  });

  it('counts a non-ASCII name in bytes', () => {
    const { bytes } = listReply(macRequest(LIST), SERVER, { images: named(['Café']), defaultId: FIRST });
    expect(vendorValues(bytes)[0]!.subarray(13)).toEqual(hex('09 0a 81000001 05 436166c3a9'));
  });

  it('names a default whose index is a multiple of 256', () => {
    const list = { images: [{ id: 0x81001000, name: 'a' }], defaultId: 0x81001000 };
    expect(replyIn(listReply(macRequest(LIST), SERVER, list).bytes).defaultId).toBe(0x81001000);
  });

  it('copies flags and giaddr', () => {
    const fields = { flags: 0x8000, giaddr: '198.51.100.1' };
    const { bytes } = listReply(macRequest(LIST, {}, fields), SERVER, { images: named(['a']), defaultId: FIRST });
    expect(packetIn(bytes)).toMatchObject(fields);
  });

  it('never builds an empty list', () => {
    expect(() => listReply(macRequest(LIST), SERVER, { images: [], defaultId: FIRST })).toThrow(RangeError);
  });
});
