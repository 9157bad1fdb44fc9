import type { BootWithEvents, CauseCode } from '@bootline/contract/client';
import { hasImagePage, imagePath, networkPath, ruleEditorPath } from '../navigation/paths.ts';

export interface Remedy {
  label: string;
  href: string;
}

type Failure = Pick<BootWithEvents, 'cause' | 'trace' | 'imageId' | 'networkId'>;
type Finder = (boot: Failure) => Remedy | undefined;

const loaders: Finder = () => ({ label: 'Go to Loaders', href: '/loaders' });
const network: Finder = ({ networkId }) =>
  networkId ? { label: 'Go to its network', href: networkPath(networkId) } : undefined;
const image: Finder = ({ imageId }) =>
  imageId && hasImagePage(imageId) ? { label: 'Go to its image', href: imagePath(imageId) } : undefined;
const images: Finder = () => ({ label: 'Go to Images', href: '/images' });

/** A deny beats every allow, so assigning an image would not help while it stands. */
const denyingRule: Finder = ({ trace }) => {
  const id = trace.find(({ reason }) => reason === 'denied')?.entitlementId;
  return id ? { label: 'Open the rule', href: ruleEditorPath(id) } : undefined;
};

/** The causes that are left out are mended on the machine, in a firewall or in another service. */
const FINDERS: Partial<Record<string, Finder[]>> = {
  'not-entitled': [denyingRule, images],
  'model-unsupported': [images],
  'loader-missing': [loaders],
  'no-address': [network],
  'pool-exhausted': [network],
  'loader-not-started': [network],
  'script-not-fetched': [network],
  'file-missing': [image, loaders],
  'template-failed': [image],
  'initrd-not-fetched': [image],
  'image-not-started': [image],
} satisfies Partial<Record<CauseCode, Finder[]>>;

/** The page on which a boot's cause can be mended. */
export function remedyFor(boot: Failure): Remedy | undefined {
  const finders = (boot.cause && FINDERS[boot.cause.code]) ?? [];
  return finders.map((find) => find(boot)).find(Boolean);
}
