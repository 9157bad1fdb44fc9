import { deviceIndex } from '@bootline/os';
import { availableLinks, currentLinks } from '@bootline/workers';
import { type Finding, orPassed } from '../readiness/finding.ts';
import type { Settings } from '../settings.ts';

type Interfaces = Pick<Settings, 'interfaceNames' | 'links' | 'loopbackOnly'>;

export function checkInterfaces({ interfaceNames, links, loopbackOnly }: Interfaces): Finding[] {
  if (loopbackOnly) {
    const message = 'No interface is named, so only this computer can reach the boot services.';
    return [
      {
        code: 'interfaces',
        level: 'info',
        message,
        fix: 'To boot real machines, choose one under Networks, or add --interface NAME.',
      },
    ];
  }
  const up = currentLinks(interfaceNames, links).filter(({ away }) => !away);
  const faults = interfaceNames.filter((name) => !up.some((link) => link.name === name)).map(awaited);
  const names = up.map(({ name, addresses }) => `${name} (${addresses[0].address})`);
  return orPassed(faults, 'interfaces', `Up: ${names.join(', ')}.`);
}

export function awaited(name: string): Finding {
  const fault = (what: string, fix: string): Finding => ({
    code: 'interfaces',
    level: 'error',
    message: `${name} ${what}, so nothing boots there.`,
    fix: `${fix} Bootline serves it as soon as it is ready.`,
  });
  if (deviceIndex(name) !== undefined)
    return fault('is down, unplugged or without an IPv4 address', 'Check its cable and its address.');
  const others = availableLinks().map((link) => link.name);
  return fault(
    'does not exist',
    `Bring it back, or correct --interface (these are up: ${others.join(', ') || 'none'}).`,
  );
}
