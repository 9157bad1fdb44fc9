import type { ListedMac, PybootdConfig } from './config.ts';

/** Undefined for a machine that may boot; else why not, to follow the file's name in a sentence. */
export type ListCheck = (mac: string, uuid: string | undefined) => string | undefined;

export function listCheck(access: PybootdConfig['access']): ListCheck {
  if (access.kind === 'mac') {
    const isEnabled = macList(access.macs);
    return (mac) => whyNot(isEnabled(mac), `${mac.replaceAll(':', '-').toUpperCase()} in [mac]`);
  }
  if (access.kind !== 'uuid') return () => undefined;
  const uuids = new Map(access.uuids.map(({ uuid, enabled }) => [uuid, enabled]));
  return (_mac, uuid) =>
    uuid ? whyNot(uuids.get(uuid), `${uuid} in [uuid]`) : 'admits machines by UUID, and this one has sent none';
}

function whyNot(enabled: boolean | undefined, entry: string): string | undefined {
  return enabled ? undefined : `${enabled === false ? 'disables' : 'does not list'} ${entry}`;
}

/** An exact entry wins, and then the first mask. Of two exact entries, the later. */
function macList(entries: ListedMac[]): (mac: string) => boolean | undefined {
  const numberOf = (mac: string): number => parseInt(mac.replaceAll(':', ''), 16);
  const exact = new Map(entries.filter(({ ignoredBits }) => !ignoredBits).map(({ mac, enabled }) => [mac, enabled]));
  const masks = entries
    .filter(({ ignoredBits }) => ignoredBits > 0)
    .map(({ mac, ignoredBits, enabled }) => {
      const size = 2 ** ignoredBits;
      return { size, block: Math.floor(numberOf(mac) / size), enabled };
    });
  return (mac) => {
    const value = numberOf(mac);
    return exact.get(mac) ?? masks.find(({ size, block }) => Math.floor(value / size) === block)?.enabled;
  };
}
