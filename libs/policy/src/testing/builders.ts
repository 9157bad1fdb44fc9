import type { NbiBoot, NbiImage, StoredImage } from '../image.ts';
import { IndexedSnapshot } from '../indexed-snapshot.ts';
import { emptySnapshot, type KnownMachine, type Rule, type Snapshot } from '../snapshot.ts';

export const MAC = '02:00:00:00:00:01';

const basics = (name: string) => ({
  ...{ id: name, name, serial: name.charCodeAt(0), version: 1, others: {} },
  ...{ enabled: true, broken: false, installer: false },
});

export function image(
  name: string,
  changes: Partial<Omit<NbiImage, 'nbi'>> = {},
  nbi: Partial<NbiBoot> = {},
): NbiImage {
  const limits = { architectures: ['i386'], models: [], enabledMacs: [], disabledMacs: [], filterOnly: false };
  const parts = { rootProtocol: 'http', root: { kind: 'none' }, booters: {}, loadBalanceAddress: null } as const;
  return {
    ...basics(name),
    kind: 'nbi',
    access: 'open',
    location: { path: name, directory: name, realDirectory: name },
    nbi: { bsdpId: 0x01000001, isDefault: false, diskless: false, ...limits, ...parts, ...nbi },
    ...changes,
  };
}

export function stored(name: string, changes: Partial<StoredImage> = {}): StoredImage {
  return {
    ...basics(name),
    kind: 'linux',
    access: 'restricted',
    fits: ['uefi-x64'],
    chain: null,
    content: { boot: { kind: 'file', file: name }, files: [], answerFiles: [] },
    ...changes,
  };
}

export function rule(changes: Partial<Rule>): Rule {
  return {
    id: 'rule',
    name: 'rule',
    effect: 'allow',
    position: 0,
    match: {},
    imageIds: [],
    defaultImageId: null,
    ...changes,
  };
}

export function machine(changes: Partial<KnownMachine>): KnownMachine {
  return {
    ...{ id: 'machine', name: null, macs: [MAC], model: null, uuid: null, serial: null, labels: [], address: null },
    ...{ bootOnce: null, installed: false, spentBootOnce: false, trials: {}, chain: null, dhcp: {} },
    ...changes,
  };
}

export function snapshotOf(parts: Partial<Snapshot>): IndexedSnapshot {
  return new IndexedSnapshot({ ...emptySnapshot(), ...parts });
}
