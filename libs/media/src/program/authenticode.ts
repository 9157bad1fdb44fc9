import { createHash, verify, X509Certificate } from 'node:crypto';
import { type AsnType, Constructed, fromBER, ObjectIdentifier } from 'asn1js';
import { type BoundedFile, withFile } from '../bounded-file.ts';
import { type PeHeaders, readPeHeaders } from './pe.ts';

/** One Authenticode signature, as plain data that can be stored. */
export interface Signature {
  /** In DER and base 64: the signer's, then the others that came with it. */
  certificates: string[];
  /** The signer's key made the signature, and the file has not changed since. */
  intact: boolean;
}

const MAX_TABLE_BYTES = 256 * 1024;
const MAX_SIGNATURES = 4;
const MAX_CERTIFICATES = 8;
const CHUNK_BYTES = 1024 * 1024;
const ENTRY_HEADER_BYTES = 8;
const PKCS_SIGNED_DATA = 2;
const CONTEXT_CLASS = 3;
const SET_TAG = 0x31;
const MESSAGE_DIGEST = '1.2.840.113549.1.9.4';
const DIGESTS = new Map([
  ['1.3.14.3.2.26', 'sha1'],
  ['2.16.840.1.101.3.4.2.1', 'sha256'],
  ['2.16.840.1.101.3.4.2.2', 'sha384'],
  ['2.16.840.1.101.3.4.2.3', 'sha512'],
]);

/** The signatures of a UEFI program or kernel. One that cannot be parsed is left out, as firmware would ignore it. */
export function readSignatures(path: string): Promise<Signature[]> {
  return withFile(path, async (file) => {
    const pe = await readPeHeaders(file);
    if (!pe) return [];
    const table = await file.read(pe.certificateTable.offset, Math.min(pe.certificateTable.size, MAX_TABLE_BYTES));
    const signatures: Signature[] = [];
    for (const { certificates, sound, algorithm, digest } of entriesOf(table).flatMap(tryToParse)) {
      signatures.push({ certificates, intact: sound && digest.equals(await imageDigest(file, pe, algorithm)) });
    }
    return signatures;
  });
}

/** A table of WIN_CERTIFICATE structures, each on an 8-byte boundary. */
function entriesOf(table: Buffer): Buffer[] {
  const entries: Buffer[] = [];
  for (let at = 0; at + ENTRY_HEADER_BYTES <= table.length && entries.length < MAX_SIGNATURES;) {
    const length = table.readUInt32LE(at);
    if (length <= ENTRY_HEADER_BYTES) break;
    if (table.readUInt16LE(at + 6) === PKCS_SIGNED_DATA)
      entries.push(table.subarray(at + ENTRY_HEADER_BYTES, at + length));
    at += Math.ceil(length / 8) * 8;
  }
  return entries;
}

interface SignedDigest {
  certificates: string[];
  /** The signer's key vouches for `digest`. */
  sound: boolean;
  algorithm: string;
  digest: Buffer;
}

function tryToParse(der: Buffer): SignedDigest[] {
  try {
    return [parseSignedData(der)];
  } catch {
    return [];
  }
}

/** PKCS #7 SignedData (RFC 2315, section 9) around an SpcIndirectDataContent. Throws on any other shape. */
function parseSignedData(der: Buffer): SignedDigest {
  const signedData = childrenOf(descend(fromBER(der, { parseEmbedded: false }).result, 1, 0));
  const content = descend(signedData[2], 1, 0);
  const carried = childrenOf(signedData[3]).slice(0, MAX_CERTIFICATES);
  const [, signerId, signerAlgorithm, attributes, , signature] = childrenOf(descend(signedData.at(-1), 0));

  const isSigner = (certificate: AsnType): boolean => {
    const [serial, , issuer] = childrenOf(descend(certificate, 0)).filter(
      (field) => field.idBlock.tagClass !== CONTEXT_CLASS,
    );
    return Buffer.concat([whole(issuer), whole(serial)]).equals(contents(signerId));
  };
  const signer = new X509Certificate(whole(carried.find(isSigner)));
  const others = carried.filter((each) => !isSigner(each)).map((each) => new X509Certificate(whole(each)));

  const hash = algorithmOf(signerAlgorithm);
  const claimed = childrenOf(attributes).find((attribute) => oidOf(descend(attribute, 0)) === MESSAGE_DIGEST);
  // The attributes are signed as a SET, though they are sent under an implicit tag.
  const signedBytes = Buffer.concat([Buffer.of(SET_TAG), whole(attributes).subarray(1)]);
  return {
    certificates: [signer, ...others].map(({ raw }) => raw.toString('base64')),
    sound:
      createHash(hash)
        .update(contents(content))
        .digest()
        .equals(contents(descend(claimed, 1, 0))) && verify(hash, signedBytes, signer.publicKey, contents(signature)),
    algorithm: algorithmOf(descend(content, 1, 0)),
    digest: contents(descend(content, 1, 1)),
  };
}

/** The whole file up to its signatures, less two header fields. That is Authenticode's digest when sections adjoin. */
async function imageDigest(file: BoundedFile, pe: PeHeaders, algorithm: string): Promise<Buffer> {
  const hash = createHash(algorithm);
  let at = 0;
  for (const skipped of [...pe.unsignedFields, pe.certificateTable]) {
    for (; at < skipped.offset; at += CHUNK_BYTES)
      hash.update(await file.read(at, Math.min(CHUNK_BYTES, skipped.offset - at)));
    at = skipped.offset + skipped.size;
  }
  return hash.digest();
}

function present<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Error('The signature lacks a part.');
  return value;
}

function childrenOf(node: AsnType | undefined): AsnType[] {
  return node instanceof Constructed ? (node.valueBlock.value as AsnType[]) : [];
}

function descend(node: AsnType | undefined, ...path: number[]): AsnType {
  return present(path.reduce((parent, index) => childrenOf(parent)[index], node));
}

function whole(node: AsnType | undefined): Buffer {
  return Buffer.from(present(node).valueBeforeDecodeView);
}

function contents(node: AsnType | undefined): Buffer {
  const { idBlock, lenBlock } = present(node);
  return whole(node).subarray(idBlock.blockLength + lenBlock.blockLength);
}

function oidOf(node: AsnType): string {
  return node instanceof ObjectIdentifier ? node.getValue() : '';
}

function algorithmOf(identifier: AsnType | undefined): string {
  return present(DIGESTS.get(oidOf(descend(identifier, 0))));
}
