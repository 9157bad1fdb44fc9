const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
/** SMBIOS's two ways of saying that the board has none. */
const UNSET = /^(?:[0-]+|[f-]+)$/;

/** A UUID in lower case, unless it is malformed or unset. */
export function parseUuid(text: string): string | undefined {
  const uuid = text.toLowerCase();
  return UUID.test(uuid) && !UNSET.test(uuid) ? uuid : undefined;
}

/** Firmware copies the 16 bytes from SMBIOS, where the first three fields are little-endian. */
export function uuidFromSmbios(bytes: Buffer): string | undefined {
  const field = (start: number, end: number): Buffer => Buffer.from(bytes.subarray(start, end));
  const fields = [field(0, 4).reverse(), field(4, 6).reverse(), field(6, 8).reverse(), field(8, 10), field(10, 16)];
  return parseUuid(fields.map((part) => part.toString('hex')).join('-'));
}

/** From the form that SMBIOS tools print to option 97's bytes as they are sent, which some servers print; and back. */
export function inOtherByteOrder(uuid: string): string {
  const reversed = (field: string): string => Buffer.from(field, 'hex').reverse().toString('hex');
  return uuid
    .split('-')
    .map((field, index) => (index < 3 ? reversed(field) : field))
    .join('-');
}
