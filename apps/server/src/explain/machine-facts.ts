import {
  type Facts,
  type Firmware,
  type IndexedSnapshot,
  likelyMacFirmware,
  looksLikeMac,
  macArchitectureOf,
} from '@bootline/policy';

/** What a machine's row says of it. */
export type Traits = Partial<Record<'model' | 'vendor' | 'serial' | 'uuid' | 'firmware' | 'networkId', string | null>>;

/** What to take for granted about a machine that has never booted. */
export interface Assumptions {
  pcs: boolean;
  networkId: string | undefined;
}

/** A preview passes both its snapshots, so that a machine is not taken for a Mac before and a PC after. */
export function assumptionsFrom(snapshot: IndexedSnapshot, other = snapshot): Assumptions {
  const [only, another] = snapshot.networks;
  return {
    pcs: [...snapshot.images, ...other.images].some(({ kind }) => kind !== 'nbi'),
    networkId: another ? undefined : only?.id,
  };
}

/** The facts that a machine would give if it booted now through this MAC address. */
export function factsOf(mac: string, traits: Traits, assumed: Assumptions): Facts {
  const model = traits.model ?? undefined;
  const firmware =
    (traits.firmware as Firmware | null | undefined) ??
    (assumed.pcs && !looksLikeMac(model) ? 'uefi-x64' : likelyMacFirmware(model));
  // A Mac sends neither its UUID nor its serial, so one that was typed in matches no rule.
  const { uuid, serial }: Traits = macArchitectureOf(firmware) ? {} : traits;
  return {
    mac,
    model,
    firmware,
    vendor: traits.vendor ?? undefined,
    uuid: uuid ?? undefined,
    serial: serial ?? undefined,
    networkId: traits.networkId ?? assumed.networkId,
  };
}

/** A machine that no rule or record names in particular. No port has the broadcast address. */
export function strangerFacts(traits: Traits, assumed: Assumptions): Facts {
  const unlisted = { serial: '', uuid: '', model: '' };
  return { ...factsOf('ff:ff:ff:ff:ff:ff', { ...unlisted, ...traits }, assumed), labels: [] };
}
