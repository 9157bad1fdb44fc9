import { X509Certificate } from 'node:crypto';
import { withFile } from '../bounded-file.ts';
import { readPeHeaders, vendorSectionOf } from './pe.ts';

const MAX_SECTION_BYTES = 1024 * 1024;
const MAX_CERTIFICATES = 32;
/** EFI_CERT_X509_GUID, as it lies in memory. */
export const X509_LIST_TYPE = Buffer.from('a159c0a5e494a74a87b5ab155c2bf072', 'hex');
const LIST_HEADER_BYTES = 28;
const OWNER_BYTES = 16;

/** The certificates built into a shim, in DER and base 64. Empty for any other file. */
export function readVendorCertificates(path: string): Promise<string[]> {
  return withFile(path, async (file) => {
    const pe = await readPeHeaders(file);
    const extent = pe && vendorSectionOf(pe);
    const section = extent && (await file.read(extent.offset, Math.min(extent.size, MAX_SECTION_BYTES)));
    if (!section || section.length < 16) return [];
    // Four numbers open it: the sizes of what is trusted and of what is revoked, then their offsets.
    const offset = section.readUInt32LE(8);
    const trusted = section.subarray(offset, offset + section.readUInt32LE(0));
    const single = trusted[0] === 0x30 ? asCertificate(trusted) : [];
    return single.length > 0 ? single : entriesOfLists(trusted).flatMap(asCertificate);
  });
}

/** A shim built with VENDOR_DB_FILE holds EFI_SIGNATURE_LISTs in place of one certificate. */
function entriesOfLists(lists: Buffer): Buffer[] {
  const entries: Buffer[] = [];
  for (let rest = lists; rest.length >= LIST_HEADER_BYTES;) {
    const list = rest.subarray(0, rest.readUInt32LE(16));
    const entrySize = rest.readUInt32LE(24);
    if (list.length < LIST_HEADER_BYTES || entrySize <= OWNER_BYTES) break;
    if (list.subarray(0, 16).equals(X509_LIST_TYPE)) {
      for (let at = LIST_HEADER_BYTES + list.readUInt32LE(20); at + entrySize <= list.length; at += entrySize) {
        if (entries.push(list.subarray(at + OWNER_BYTES, at + entrySize)) === MAX_CERTIFICATES) return entries;
      }
    }
    rest = rest.subarray(list.length);
  }
  return entries;
}

function asCertificate(der: Buffer): string[] {
  try {
    return [new X509Certificate(der).raw.toString('base64')];
  } catch {
    return [];
  }
}
