const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** Only single bytes may lack their leading zero: otherwise `10.0.1` and `aa:bb:cc` would pass as addresses. */
const SIX_BYTES = /^[\da-f]{1,2}([-:. ])[\da-f]{1,2}(?:\1[\da-f]{1,2}){4}$/;
const WIDER_GROUPS = /^(?:[\da-f]{4}([-:. ])[\da-f]{4}\1[\da-f]{4}|[\da-f]{6}[-: ]?[\da-f]{6})$/;

/** Any usual spelling of an Ethernet address, as `aa:bb:cc:dd:ee:ff`. */
export function parseMac(text: string): string | undefined {
  const spelling = text.trim().toLowerCase();
  const separator = SIX_BYTES.exec(spelling)?.[1];
  if (separator) {
    const bytes = spelling.split(separator);
    return bytes.map((byte) => byte.padStart(2, '0')).join(':');
  }
  return WIDER_GROUPS.test(spelling) ? spelling.match(/[\da-f]{2}/g)?.join(':') : undefined;
}

export function formatHardwareAddress(bytes: Buffer, start: number, length: number): string {
  let text = '';
  for (let at = start; at < start + length; at++) text += (at === start ? '' : ':') + HEX[bytes[at] ?? 0];
  return text;
}
