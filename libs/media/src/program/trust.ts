import { X509Certificate } from 'node:crypto';
import { type Problem, warning } from '../problem.ts';
import type { Signature } from './authenticode.ts';

export type Trust =
  | { verdict: 'trusted' | 'unsigned' }
  | { verdict: 'altered'; signer: string }
  | { verdict: 'untrusted'; signer: string; trusted: string[] };

/** Shim also accepts what the firmware trusts, which on nearly every PC is this. We know it only by its name. */
const FIRMWARE_AUTHORITY = /^Microsoft (Corporation )?UEFI CA \d{4}$/;
const MAX_NAME_LENGTH = 100;

/**
 * Whether a shim would start a program: one of its intact signatures must chain to a certificate of that shim.
 * Like shim, this ignores expiry. It cannot see revocations, nor the keys enrolled on a machine.
 */
export function judgeTrust(signatures: Signature[], vendorCertificates: string[]): Trust {
  const anchors = vendorCertificates.map(parse);
  const intact = signatures.filter((signature) => signature.intact);
  if (intact.some(({ certificates }) => chainsTo(anchors, certificates.map(parse)))) return { verdict: 'trusted' };
  const [certificate] = (intact[0] ?? signatures[0])?.certificates ?? [];
  if (certificate === undefined) return { verdict: 'unsigned' };
  const signer = commonName(parse(certificate).subject);
  if (intact.length === 0) return { verdict: 'altered', signer };
  return { verdict: 'untrusted', signer, trusted: anchors.map(({ subject }) => commonName(subject)) };
}

/** `shim` is undefined when there is none to compare with, and then any intact signature passes. */
export function trustWarning(
  name: string,
  signatures: Signature[],
  shim: { vendorCertificates: string[] } | undefined,
): Problem | undefined {
  const trust = judgeTrust(signatures, shim?.vendorCertificates ?? []);
  const refused = 'so Secure Boot will refuse it';
  switch (trust.verdict) {
    case 'trusted':
      return undefined;
    case 'unsigned':
      return warning(
        `"${name}" is not signed, ${refused}. Use a signed build from the distribution that made the shim.`,
      );
    case 'altered':
      return warning(`"${name}" has changed since "${trust.signer}" signed it, ${refused}. Download or sign it again.`);
    case 'untrusted': {
      if (!shim) return undefined;
      const trusted = trust.trusted.length > 0 ? `only "${trust.trusted.join('", "')}"` : 'no certificate of its own';
      return warning(
        `"${name}" is signed by "${trust.signer}", but the shim trusts ${trusted}, ${refused}. ` +
          "Supply the shim and GRUB of the signer's distribution, or enrol the signer's key on each machine.",
      );
    }
  }
}

function chainsTo(anchors: X509Certificate[], [certificate, ...carried]: X509Certificate[]): boolean {
  if (!certificate) return false;
  if (FIRMWARE_AUTHORITY.test(commonName(certificate.issuer))) return true;
  if (anchors.some((anchor) => anchor.raw.equals(certificate.raw) || isIssuedBy(certificate, anchor))) return true;
  const issuer = carried.find((candidate) => isIssuedBy(certificate, candidate));
  return issuer !== undefined && chainsTo(anchors, [issuer, ...carried.filter((other) => other !== issuer)]);
}

function isIssuedBy(certificate: X509Certificate, issuer: X509Certificate): boolean {
  try {
    return certificate.issuer === issuer.subject && certificate.verify(issuer.publicKey);
  } catch {
    // A certificate can parse although its key does not.
    return false;
  }
}

function parse(base64: string): X509Certificate {
  return new X509Certificate(Buffer.from(base64, 'base64'));
}

/** Node gives no name at all for one that is empty or cannot be printed. */
function commonName(name: string | undefined = 'no name'): string {
  const text = /^CN=(.*)$/m.exec(name)?.[1] ?? name.replaceAll('\n', ', ');
  return [...text.replace(/\\([,+"\\<>;])/g, '$1')].slice(0, MAX_NAME_LENGTH).join('');
}
