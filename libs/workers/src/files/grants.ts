import { createHmac, timingSafeEqual } from 'node:crypto';
import { BOOT_ID_LENGTH } from '../boot-id.ts';

/** A boot's right to one version of one image. */
export interface Grant {
  bootId: string;
  imageSerial: number;
  imageVersion: number;
  /** A keyed digest of the machine's address, or undefined when it had none yet. */
  holder: string | undefined;
}

const SERIAL_DIGITS = 5;
const VERSION_DIGITS = 4;
const HOLDER_DIGITS = 6;
/** 60 bits, which can only be guessed by asking us. */
const SIGNATURE_DIGITS = 12;
const NO_HOLDER = '0'.repeat(HOLDER_DIGITS);
export const GRANT_LENGTH = BOOT_ID_LENGTH + SERIAL_DIGITS + VERSION_DIGITS + HOLDER_DIGITS + SIGNATURE_DIGITS;
const SHAPE = new RegExp(`^[0-9a-v]{${GRANT_LENGTH}}$`);

const digits = (value: number, length: number): string => value.toString(32).padStart(length, '0');

/**
 * Writes and reads the signed first segment of a boot file's path. It carries all that a file worker needs,
 * so it works at once and after a restart. It is in base 32 because firmware may change the case of a path.
 */
export class Grants {
  constructor(private readonly key: Buffer) {}

  issue(bootId: string, image: { serial: number; version: number }, address: string | null): string {
    const holder = address ? this.holderOf(address) : NO_HOLDER;
    const body = bootId + digits(image.serial, SERIAL_DIGITS) + digits(image.version, VERSION_DIGITS) + holder;
    return body + this.digest(body, SIGNATURE_DIGITS);
  }

  read(segment: string): Grant | undefined {
    const text = segment.toLowerCase();
    if (!SHAPE.test(text)) return undefined;
    const body = text.slice(0, -SIGNATURE_DIGITS);
    const signature = Buffer.from(text.slice(-SIGNATURE_DIGITS));
    if (!timingSafeEqual(signature, Buffer.from(this.digest(body, SIGNATURE_DIGITS)))) return undefined;

    let position = 0;
    const take = (length: number): string => body.slice(position, (position += length));
    const bootId = take(BOOT_ID_LENGTH);
    const imageSerial = parseInt(take(SERIAL_DIGITS), 32);
    const imageVersion = parseInt(take(VERSION_DIGITS), 32);
    const holder = take(HOLDER_DIGITS);
    return { bootId, imageSerial, imageVersion, holder: holder === NO_HOLDER ? undefined : holder };
  }

  holderOf(address: string): string {
    return this.digest(`address ${address}`, HOLDER_DIGITS);
  }

  private digest(text: string, length: number): string {
    const bits = createHmac('sha256', this.key).update(text).digest().readBigUInt64BE();
    return bits.toString(32).padStart(length, '0').slice(-length);
  }
}
