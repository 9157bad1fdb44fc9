// What a network's settings, and what was heard on it, say about the next boot there.
import type { Loader } from '@bootline/contract';
import { handsOutAddresses, type PolicyNetwork } from '@bootline/policy';
import { loaderFor, type PxeFirmware } from '@bootline/pxe';
import type { ServerKind } from '@bootline/workers';
import { counted } from '../common/words.ts';
import { type Finding, orPassed, passed } from './finding.ts';

/** Until a PC is heard, these are the ones to expect. */
const USUAL_FIRMWARE = ['bios', 'uefi-x64'];
const NEARLY_FULL = 0.9;

/** What the last week showed. The probe's boots do not count. */
export interface Heard {
  servers: { kind: ServerKind; address: string }[];
  /** How many machines asked to boot, by firmware. */
  firmware: Map<string, number>;
  /** Machines that asked to boot, and were not seen to get an address. */
  unaddressed: number;
}

export const NOTHING_HEARD: Heard = { servers: [], firmware: new Map(), unaddressed: 0 };

export const addressesOf = ({ servers }: Heard, wanted: ServerKind): string[] =>
  servers.filter(({ kind }) => kind === wanted).map(({ address }) => address);

export function checkMode({ mode }: PolicyNetwork): Finding[] {
  if (mode === 'watch')
    return [
      {
        code: 'mode',
        level: 'info',
        message: 'In watch mode Bootline sends nothing, so no machine boots from it.',
        fix: 'When what it would have answered looks right, change the mode to proxy.',
      },
    ];
  if (mode === 'off')
    return [
      {
        code: 'mode',
        level: 'info',
        message: 'In mode off Bootline serves files, and answers no DHCP or BSDP request.',
        fix: "Give the network's DHCP server the lines shown on the network's page, or change the mode.",
      },
    ];
  return [];
}

export function checkServices({ mode, services, advertise }: PolicyNetwork): Finding[] {
  const fault = (level: Finding['level'], message: string, which: string): Finding[] => [
    { code: 'services', level, message, fix: `Switch ${which} on for this network, and leave it out of --disable.` },
  ];
  if (mode !== 'off' && !services.bsdp && !services.pxe && !services.bootp)
    return fault('error', 'BSDP, PXE and BOOTP are all off, so no machine is told what to boot.', 'one of them');
  if (services.tftp || advertise.tftpAddress !== null) return [];
  return services.http || advertise.httpUrl !== null
    ? fault('warning', `TFTP is off, so Macs and PXE firmware cannot load anything; only UEFI HTTP boot works.`, 'TFTP')
    : fault('error', 'TFTP and HTTP are both off, so no file can be fetched.', 'TFTP');
}

export type LoaderState = Pick<Loader, 'id' | 'state' | 'howToGet' | 'problems'>;

export function checkLoaders(
  { chain, services }: PolicyNetwork,
  { firmware }: Heard,
  loaders: LoaderState[],
): Finding[] {
  if (!services.pxe) return [];
  const needsOf = (name: string): { id: string; name: string }[] => loaderFor(name as PxeFirmware, chain)?.needs ?? [];
  const seen = [...firmware.keys()].filter((name) => needsOf(name).length > 0).sort();
  // Where only Macs have asked, no loader is needed.
  if (seen.length === 0 && firmware.size > 0) return [passed('loaders', 'No machine heard here needs a loader.')];
  const expected = seen.length > 0 ? seen : USUAL_FIRMWARE;
  const faults = expected.flatMap((name) =>
    needsOf(name).flatMap((slot): Finding[] => {
      const loader = loaders.find(({ id }) => id === slot.id);
      if (!loader) return [];
      if (loader.state !== 'missing')
        return loader.problems.map(({ severity, message }) => ({
          code: 'loaders',
          level: severity,
          message,
          fix: loader.howToGet,
        }));
      const count = firmware.get(name);
      const message = count
        ? `${counted(count, 'machine')} with ${name} firmware asked here, and the loader "${slot.name}" is missing.`
        : `The loader "${slot.name}" is missing, so such a PC would not boot.`;
      return [
        {
          code: 'loaders',
          level: count ? 'error' : 'info',
          message,
          fix: loader.howToGet,
        },
      ];
    }),
  );
  return orPassed(
    faults,
    'loaders',
    `Present for ${seen.length > 0 ? 'the firmware heard here' : 'the usual firmware'}: ${expected.join(', ')}.`,
  );
}

/** A rival for the addresses is among the network's warnings. */
export function checkDhcpServers({ mode }: PolicyNetwork, heard: Heard): Finding[] {
  const code = 'dhcp-servers';
  const servers = addressesOf(heard, 'dhcp');
  if (mode === 'off') return [];
  if (handsOutAddresses(mode)) return servers.length > 0 ? [] : [passed(code, 'No other DHCP server has been heard.')];
  if (servers.length > 0) return [passed(code, `Addresses come from ${servers.join(', ')}.`)];
  if (heard.unaddressed === 0)
    return [
      {
        code,
        level: 'info',
        message: 'No DHCP server has been heard yet. Proxy mode needs one to give out addresses.',
        fix: null,
      },
    ];
  return [
    {
      code,
      level: mode === 'proxy' ? 'error' : 'warning',
      message: `${counted(heard.unaddressed, 'machine')} asked to boot and got no address, and no DHCP server has been heard. There is probably none.`,
      fix: "Proxy mode gives out no addresses. Start the network's DHCP server or its relay, or use mode pool.",
    },
  ];
}

const RIVALS = {
  'proxy-dhcp': [
    'Another proxyDHCP server answers PCs here',
    'PCs may boot from either.',
    'Switch it off, or have each server answer only its own machines.',
  ],
  'boot-file': [
    'The DHCP server names a boot file of its own',
    'Firmware may load that one instead of ours.',
    'Remove the boot file (option 67) from it for the machines that Bootline should boot.',
  ],
  bsdp: [
    'Another NetBoot server answers Macs here',
    "Macs list both servers' images, and the higher priority supplies the default.",
    'Switch it off, or set --server-priority above or below its priority.',
  ],
} as const;

/** `hearsOffers` is false behind a relay, and where the client port could not be opened. */
export function checkBootServers({ mode, services }: PolicyNetwork, heard: Heard, hearsOffers: boolean): Finding[] {
  if (mode === 'off') return [];
  const faults = (['proxy-dhcp', 'boot-file', 'bsdp'] as const).flatMap((kind): Finding[] => {
    const addresses = addressesOf(heard, kind);
    if (addresses.length === 0 || !(kind === 'bsdp' ? services.bsdp : services.pxe)) return [];
    const [what, effect, fix] = RIVALS[kind];
    return [{ code: 'boot-servers', level: 'warning', message: `${what} (${addresses.join(', ')}). ${effect}`, fix }];
  });
  const caveat = hearsOffers ? '' : ' Offers to PCs cannot be heard here, so a proxyDHCP server would go unnoticed.';
  return orPassed(faults, 'boot-servers', `No other boot server has been heard.${caveat}`);
}

export function checkPool({ size, taken }: { size: number; taken: number }): Finding {
  const fix = 'Widen the pool, shorten the lease time, or free the leases of machines that have gone.';
  const all = counted(size, 'address', 'addresses');
  if (taken >= size)
    return { code: 'pool', level: 'error', message: `The pool of ${all} is full, so a new machine gets none.`, fix };
  const message = `The pool of ${all} has ${(size - taken).toLocaleString('en')} free.`;
  return taken / size >= NEARLY_FULL ? { code: 'pool', level: 'warning', message, fix } : passed('pool', message);
}

export function checkRouter({ mode, router, customOptions }: PolicyNetwork, relayed: boolean): Finding[] {
  if (!handsOutAddresses(mode)) return [];
  if (router) return [passed('router', `Machines are told to route through ${router}.`)];
  // Option 3 is the router, and 121 is routes.
  if (customOptions.some(({ code }) => code === 3 || code === 121))
    return [passed('router', 'A custom option gives machines their routes.')];
  return [
    {
      code: 'router',
      level: relayed ? 'error' : 'warning',
      message: relayed
        ? 'No router is set, so machines behind the relay cannot reach this server for their files.'
        : 'No router is set, so installers cannot reach anything beyond this subnet.',
      fix: "Set the router in the network's options.",
    },
  ];
}

export function checkRelay({ mode, cidr }: PolicyNetwork, everHeard: boolean, ownAddress: string): Finding[] {
  if (mode === 'off') return [];
  if (everHeard) return [passed('relay', 'Requests have arrived through its relay.')];
  return [
    {
      code: 'relay',
      level: 'warning',
      message: 'No machine behind its relay has been heard.',
      fix: `On the router of ${cidr}, relay DHCP to ${ownAddress} ("ip helper-address"), and start a machine there.`,
    },
  ];
}

export function unknownRelayFinding(address: string): Finding {
  return {
    code: 'relay',
    level: 'warning',
    message: `The relay at ${address} is in no network. Its machines are counted under this one, and get no addresses from Bootline.`,
    fix: 'Add its subnet on the Networks page.',
  };
}
