import type { PybootdConfig } from '@bootline/workers';
import { isOutOfReach, type Situation, UNTIL_INTERFACE } from './situation.ts';

const MAX_MASKS = 10_000;
const TIMEOUT_SECONDS = { least: 0.1, most: 60 };

export function accessOf(situation: Situation): PybootdConfig['access'] {
  const { settings, report } = situation;
  const { macs, uuids, staticDhcp } = settings;
  const { access } = settings.bootpd;
  const unused = access ? `access is ${access}` : 'there is no "access" in [bootpd], so everyone may boot';
  if (access !== 'mac' && macs[0]) report.note(macs[0], `[mac] is not used: ${unused}.`);
  if (access !== 'uuid' && uuids[0]) report.note(uuids[0], `[uuid] is not used: ${unused}.`);
  if (access !== 'http')
    for (const key of ['http.location', 'http.pxe', 'http.dhcp', 'http.timeout', 'http.always_check', 'bootpd.timeout'])
      report.notUsed(key, unused);

  switch (access) {
    case undefined:
      return { kind: 'everyone' };
    case 'mac': {
      const surplus = macs.filter(({ ignoredBits }) => ignoredBits > 0)[MAX_MASKS];
      if (surplus) report.error(surplus, `[mac] can have at most ${MAX_MASKS} masks.`);
      const reserved = staticDhcp.map(({ mac }) => ({ mac, ignoredBits: 0, enabled: true }));
      if (macs.length + reserved.length === 0) report.note('bootpd.access', '[mac] lists nobody, so nobody boots.');
      return { kind: 'mac', macs: [...reserved, ...macs] };
    }
    case 'uuid':
      if (uuids.length === 0) report.note('bootpd.access', '[uuid] lists nobody, so nobody boots.');
      return { kind: 'uuid', uuids };
    case 'http':
      return serviceOf(situation);
  }
}

function serviceOf(situation: Situation): PybootdConfig['access'] {
  const { settings, report, flags } = situation;
  const { location, pxe, dhcp, alwaysCheck = false, timeoutSeconds = flags.outsideTimeout } = settings.http;
  if (!location || !pxe || !dhcp) {
    const missing = Object.entries({ location, pxe, dhcp }).flatMap(([key, value]) => (value ? [] : `"${key}"`));
    report.error('bootpd.access', `With access = http, [http] needs ${missing.join(' and ')}.`);
    return { kind: 'mac', macs: [] };
  }
  const seconds = Math.min(Math.max(timeoutSeconds, TIMEOUT_SECONDS.least), TIMEOUT_SECONDS.most);
  if (seconds !== timeoutSeconds)
    report.note('http.location', `Its timeout becomes ${seconds} s: Bootline allows 0.1 s to 60 s.`);
  const outOfReach = isOutOfReach(situation, new URL(location).hostname);
  if (outOfReach) report.note('http.location', `The service is not asked, so nobody boots: ${UNTIL_INTERFACE}.`);
  const urlOf = (path: string): string => `${location.replace(/\/+$/, '')}/${path.replace(/^\/+/, '')}`;
  const service = { pxe: urlOf(pxe), dhcp: urlOf(dhcp), timeoutMs: seconds * 1000, alwaysCheck, outOfReach };
  return { kind: 'http', service };
}
