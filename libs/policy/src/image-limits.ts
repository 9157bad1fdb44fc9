import { type Facts, macArchitectureOf } from './facts.ts';
import type { NbiBoot, PolicyImage, StoredImage } from './image.ts';

export type Limit =
  | 'broken'
  | 'disabled'
  | 'mac-blocked'
  | 'mac-not-listed'
  | 'filtered'
  | 'filter-only'
  | 'firmware'
  | 'architecture'
  | 'model'
  | 'needs-ipxe';

export type LimitFacts = Pick<Facts, 'mac' | 'model' | 'firmware' | 'chain' | 'attributes'>;

/** The first of the image's own limits that shuts this machine out. No rule can lift one. */
export function limitAgainst(image: PolicyImage, facts: LimitFacts): Limit | undefined {
  if (image.broken) return 'broken';
  if (!image.enabled) return 'disabled';
  return image.kind === 'nbi' ? bundleLimit(image.nbi, facts) : storedLimit(image, facts);
}

function storedLimit({ kind, fits }: StoredImage, { firmware, chain }: LimitFacts): Limit | undefined {
  if (!fits.includes(firmware)) return 'firmware';
  return (kind === 'ipxe' || kind === 'windows') && chain === 'secure-boot' ? 'needs-ipxe' : undefined;
}

function bundleLimit(nbi: NbiBoot, facts: LimitFacts): Limit | undefined {
  if (nbi.disabledMacs.includes(facts.mac)) return 'mac-blocked';
  if (nbi.enabledMacs.length > 0 && !nbi.enabledMacs.includes(facts.mac)) return 'mac-not-listed';
  if (facts.attributes === undefined && nbi.filterOnly) return 'filter-only';
  if (Array.isArray(facts.attributes) && !facts.attributes.includes(nbi.bsdpId >>> 16)) return 'filtered';
  return bundleHardwareLimit(nbi, facts);
}

function bundleHardwareLimit(nbi: NbiBoot, facts: LimitFacts): Limit | undefined {
  const architecture = macArchitectureOf(facts.firmware);
  if (!architecture) return 'firmware';
  if (!nbi.architectures.includes(architecture)) return 'architecture';
  if (nbi.models.length > 0 && (facts.model === undefined || !nbi.models.includes(facts.model))) return 'model';
  return undefined;
}

/** Whether such a machine could run it, whatever has been switched off or listed. */
export function fitsHardware(image: PolicyImage, facts: LimitFacts): boolean {
  return image.kind === 'nbi' ? !bundleHardwareLimit(image.nbi, facts) : image.fits.includes(facts.firmware);
}

/** The machine's hardware is the obstacle, not anyone's choice. */
export function isHardwareLimit(limit: Limit, image: PolicyImage, facts: LimitFacts): boolean {
  // A library of Mac bundles says nothing about a PC, nor the other way round.
  if ((image.kind === 'nbi') !== (macArchitectureOf(facts.firmware) !== undefined)) return false;
  return limit === 'firmware' || limit === 'architecture' || limit === 'model';
}
