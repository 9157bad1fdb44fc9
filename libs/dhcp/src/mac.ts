const DIGITS = '0123456789abcdef';
const COLON = 0x3a;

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

/** Made in one piece: a string joined from parts has to be copied before it can be a key. */
export function formatHardwareAddress(bytes: Buffer, start: number, length: number): string {
  const codes: number[] = [];
  for (let index = 0; index < length; index++) {
    const byte = bytes[start + index] ?? 0;
    if (index > 0) codes.push(COLON);
    codes.push(DIGITS.charCodeAt(byte >> 4), DIGITS.charCodeAt(byte & 0xf));
  }
  return String.fromCharCode(...codes);
}
