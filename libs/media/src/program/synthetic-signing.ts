// Certificates and Authenticode signatures for tests. The system tests check against sbsign and Debian's own.
import { createHash, generateKeyPairSync, type KeyObject, sign } from 'node:crypto';
import { ObjectIdentifier } from 'asn1js';
import { CERTIFICATE_ENTRY_AT, CHECKSUM_AT, numbers } from './synthetic.ts';

export interface Signer {
  name: string;
  key: KeyObject;
  certificate: Buffer;
  issuer: Signer | undefined;
}

function der(tag: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}
const sequence = (...parts: Buffer[]): Buffer => der(0x30, ...parts);
const set = (...parts: Buffer[]): Buffer => der(0x31, ...parts);
const oid = (value: string): Buffer => Buffer.from(new ObjectIdentifier({ value }).toBER());
const nameOf = (commonName: string): Buffer => sequence(set(sequence(oid('2.5.4.3'), der(0x0c, commonName))));
const sha256 = (...parts: Buffer[]): Buffer => createHash('sha256').update(Buffer.concat(parts)).digest();

const ONE = der(0x02, '\x01');
const SHA256 = sequence(oid('2.16.840.1.101.3.4.2.1'));
const ECDSA_SHA256 = sequence(oid('1.2.840.10045.4.3.2'));

/** Without an issuer it signs its own certificate. Every one has long expired, which shim does not mind. */
export function makeSigner(name: string, issuer?: Signer): Signer {
  const { publicKey, privateKey: key } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const validity = sequence(der(0x17, '000101000000Z'), der(0x17, '010101000000Z'));
  const publicDer = publicKey.export({ type: 'spki', format: 'der' });
  const body = sequence(ONE, ECDSA_SHA256, nameOf(issuer?.name ?? name), validity, nameOf(name), publicDer);
  const certificate = sequence(body, ECDSA_SHA256, der(0x03, '\0', sign('sha256', body, issuer?.key ?? key)));
  return { name, key, certificate, issuer };
}

/** Signs a synthetic program. `carried` goes along with the signer's own certificate. */
export function signed(program: Buffer, signer: Signer, carried: Signer[] = []): Buffer {
  const digest = sha256(
    program.subarray(0, CHECKSUM_AT),
    program.subarray(CHECKSUM_AT + 4, CERTIFICATE_ENTRY_AT),
    program.subarray(CERTIFICATE_ENTRY_AT + 8),
  );
  const content = [sequence(oid('1.3.6.1.4.1.311.2.1.15')), sequence(SHA256, der(0x04, digest))];
  const attribute = sequence(oid('1.2.840.113549.1.9.4'), set(der(0x04, sha256(...content))));
  const signerId = sequence(nameOf((signer.issuer ?? signer).name), ONE);
  const signature = der(0x04, sign('sha256', set(attribute), signer.key));
  const signedData = sequence(
    ONE,
    set(SHA256),
    sequence(oid('1.3.6.1.4.1.311.2.1.4'), der(0xa0, sequence(...content))),
    der(0xa0, ...[signer, ...carried].map(({ certificate }) => certificate)),
    set(sequence(ONE, signerId, SHA256, der(0xa0, attribute), ECDSA_SHA256, signature)),
  );
  const pkcs7 = sequence(oid('1.2.840.113549.1.7.2'), der(0xa0, signedData));
  const table = Buffer.concat([numbers(8 + pkcs7.length, 0x0002_0200), pkcs7]);
  const result = Buffer.concat([program, table]);
  numbers(program.length, table.length).copy(result, CERTIFICATE_ENTRY_AT);
  return result;
}
