import { type Facts, macArchitectureOf } from './facts.ts';
import type { PolicyImage } from './snapshot.ts';

export type Limit =
  | 'broken'
  | 'disabled'
  | 'mac-blocked'
  | 'mac-not-listed'
  | 'filtered'
  | 'filter-only'
  | 'firmware'
  | 'architecture'
  | 'model';

/** The first of the image's own limits that shuts this machine out. No rule can lift one. */
export function limitAgainst(image: PolicyImage, facts: Facts): Limit | undefined {
  const { nbi } = image;
  if (image.broken) return 'broken';
  if (!image.enabled) return 'disabled';
  if (nbi.disabledMacs.includes(facts.mac)) return 'mac-blocked';
  if (nbi.enabledMacs.length > 0 && !nbi.enabledMacs.includes(facts.mac)) return 'mac-not-listed';
  if (facts.attributes === undefined && nbi.filterOnly) return 'filter-only';
  if (Array.isArray(facts.attributes) && !facts.attributes.includes(nbi.bsdpId >>> 16)) return 'filtered';

  const architecture = macArchitectureOf(facts.firmware);
  if (!architecture) return 'firmware';
  if (!nbi.architectures.includes(architecture)) return 'architecture';
  if (nbi.models.length > 0 && (facts.model === undefined || !nbi.models.includes(facts.model))) return 'model';
  return undefined;
}

/** The machine's hardware is the obstacle, not anyone's choice. */
export function isHardwareLimit(limit: Limit): boolean {
  return limit === 'firmware' || limit === 'architecture' || limit === 'model';
}
