import type { RunningServer, Settings } from '@bootline/server';
import { counted, fieldLines, printLines } from '../output.ts';
import { BOOT_PORTS } from '../values.ts';

export function printBanner({ consoleUrl, setupUrl, status, whenReady }: RunningServer, settings: Settings): void {
  const { dhcp, tftp, http } = settings.ports;
  const awaited = settings.interfaceNames.filter(
    (name) => !settings.links.some((link) => link.name === name && !link.away),
  );
  const places = [
    ...status.interfaces
      .filter(({ name }) => !awaited.includes(name))
      .map(({ name, address, mode }) => `${name} ${address} (${mode})`),
    ...awaited.map((name) => `${name} (NOT READY: waiting for it)`),
  ].join(', ');
  const libraries = status.libraries.map(({ path, bundles }) => `${path} (${counted(bundles, 'bundle')})`).join(', ');

  printLines(
    `Bootline ${status.version} is ${whenReady ? 'serving from its snapshot until the database is back' : 'ready'}.`,
    '',
    ...fieldLines([
      settings.node.workersOnly
        ? ['Health', `${consoleUrl}/readyz (workers only)`]
        : ['Console', settings.publicUrl ? `${consoleUrl} (public: ${settings.publicUrl})` : consoleUrl],
      ['Serving', `${places}; DHCP ${dhcp}, TFTP ${tftp}, HTTP ${http}`],
      [
        'Library',
        libraries || settings.libraries.join(', ') || 'none; add a folder of .nbi bundles with --library DIR',
      ],
      ...settings.outside.apis.map(({ protocol, url }): [string, string] => [
        'Asking',
        `${new URL(url).host} (${protocol} API)`,
      ]),
      ['Data', `${settings.dataDir} (${status.database === 'embedded' ? 'embedded database' : 'PostgreSQL server'})`],
    ]),
    '',
    ...(setupUrl ? ['Create the first administrator with this link. It works once:', `  ${setupUrl}`, ''] : []),
    ...(status.loopbackOnly ? loopbackHints(settings.ports) : []),
  );
}

function loopbackHints({ dhcp, tftp }: Settings['ports']): string[] {
  const moved = dhcp !== BOOT_PORTS.loopback.dhcp || tftp !== BOOT_PORTS.loopback.tftp;
  const command = `${process.env.npm_command ? 'npx ' : ''}bootline probe mac`;
  return [
    `Play a Mac with: ${command}${moved ? ` --dhcp-port ${dhcp} --tftp-port ${tftp}` : ''}`,
    'Nothing leaves this computer until you choose an interface in the console, or name an --interface.',
  ];
}
