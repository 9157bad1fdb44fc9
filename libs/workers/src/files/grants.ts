import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { BOOT_ID_LENGTH } from '../boot-id.ts';

interface Held {
  bootId: string;
  /** A keyed digest of the machine's address, or undefined when it had none yet. */
  holder: string | undefined;
}

/** A boot's right to one version of one image. For a bundle, the version is the stamp of its root image. */
export interface Grant extends Held {
  imageSerial: number;
  imageVersion: number;
}

/** A PC's right to ask, as that MAC address, what it should boot. */
export interface Pass extends Held {
  mac: string;
}

const SERIAL_DIGITS = 5;
const VERSION_DIGITS = 4;
const MAC_DIGITS = 10;
const HOLDER_DIGITS = 6;
/** 60 bits, which can only be guessed by asking us. */
const SIGNATURE_DIGITS = 12;
const NO_HOLDER = '0'.repeat(HOLDER_DIGITS);
const FRAME_LENGTH = BOOT_ID_LENGTH + HOLDER_DIGITS + SIGNATURE_DIGITS;
export const GRANT_LENGTH = FRAME_LENGTH + SERIAL_DIGITS + VERSION_DIGITS;

const digits = (value: number, length: number): string => value.toString(32).padStart(length, '0');

/** Tells one root image from its replacement, in the digits that a grant has for a version. */
export function stampOf({ size, modifiedMs }: { size: number; modifiedMs: number }): number {
  return (
    createHash('sha256')
      .update(`${size} ${Math.floor(modifiedMs)}`)
      .digest()
      .readUInt32BE() %
    32 ** VERSION_DIGITS
  );
}

/**
 * Writes and reads the signed segments of boot paths. They carry all that a file worker needs,
 * so they work at once and after a restart. They are in base 32 because firmware may change the case of a path.
 */
export class Grants {
  constructor(private readonly key: Buffer) {}

  issue(bootId: string, image: { serial: number; version: number }, address: string | null): string {
    return this.seal(bootId, digits(image.serial, SERIAL_DIGITS) + digits(image.version, VERSION_DIGITS), address);
  }

  read(segment: string): Grant | undefined {
    const opened = this.open(segment, SERIAL_DIGITS + VERSION_DIGITS);
    if (!opened) return undefined;
    const { subject, ...held } = opened;
    const [serial, version] = [subject.slice(0, SERIAL_DIGITS), subject.slice(SERIAL_DIGITS)];
    return { ...held, imageSerial: parseInt(serial, 32), imageVersion: parseInt(version, 32) };
  }

  issuePass(bootId: string, mac: string, address: string | null): string {
    return this.seal(bootId, digits(parseInt(mac.replaceAll(':', ''), 16), MAC_DIGITS), address);
  }

  readPass(segment: string): Pass | undefined {
    const opened = this.open(segment, MAC_DIGITS);
    if (!opened) return undefined;
    const { subject, ...held } = opened;
    return {
      ...held,
      mac: parseInt(subject, 32)
        .toString(16)
        .padStart(12, '0')
        .replace(/..(?!$)/g, '$&:'),
    };
  }

  holderOf(address: string): string {
    return this.digest(`address ${address}`, HOLDER_DIGITS);
  }

  private seal(bootId: string, subject: string, address: string | null): string {
    const body = bootId + subject + (address ? this.holderOf(address) : NO_HOLDER);
    return body + this.digest(body, SIGNATURE_DIGITS);
  }

  /** The two kinds differ in length, so neither can stand in for the other. */
  private open(segment: string, subjectLength: number): (Held & { subject: string }) | undefined {
    const text = segment.toLowerCase();
    if (text.length !== FRAME_LENGTH + subjectLength || !/^[0-9a-v]+$/.test(text)) return undefined;
    const body = text.slice(0, -SIGNATURE_DIGITS);
    const signature = Buffer.from(text.slice(-SIGNATURE_DIGITS));
    if (!timingSafeEqual(signature, Buffer.from(this.digest(body, SIGNATURE_DIGITS)))) return undefined;
    const holder = body.slice(-HOLDER_DIGITS);
    return {
      bootId: body.slice(0, BOOT_ID_LENGTH),
      subject: body.slice(BOOT_ID_LENGTH, -HOLDER_DIGITS),
      holder: holder === NO_HOLDER ? undefined : holder,
    };
  }

  private digest(text: string, length: number): string {
    const bits = createHmac('sha256', this.key).update(text).digest().readBigUInt64BE();
    return bits.toString(32).padStart(length, '0').slice(-length);
  }
}
