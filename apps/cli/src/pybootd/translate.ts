import type { Settings } from '@bootline/server';
import type { PybootdConfig } from '@bootline/workers';
import type { ServeFlags } from '../serve/flags.ts';
import { accessOf } from './access.ts';
import { bootFilesOf, filtersOf, rootsOf } from './files.ts';
import { networkPart } from './network.ts';
import { isOutOfReach, type Situation, UNTIL_INTERFACE } from './situation.ts';

const MAX_LISTENERS = 16;
const PLAIN_BLOCK_SIZE = 512;
const NO_WEB_FOLDER =
  'Bootline serves no plain folder over HTTP. Keep a web server for it, or add the files to an image';

export interface Translation {
  flags: ServeFlags;
  pybootd: PybootdConfig;
  takeover: Omit<NonNullable<Settings['takeover']>, 'file'>;
}

/** The file in our own terms. Whatever is not carried over goes into the report. */
export function translate(situation: Situation): Translation {
  const { settings, flags } = situation;
  const { network, mask, flags: modeFlags } = networkPart(situation);
  reportUnused(situation);
  return {
    flags: { ...flags, ...modeFlags, ...serviceFlags(situation), tftpRoot: rootsOf(situation) },
    pybootd: {
      access: accessOf(situation),
      allowSimpleDhcp: settings.bootpd.allowSimpleDhcp ?? false,
      bootFiles: bootFilesOf(situation),
      mask,
      notify: listenersOf(situation),
      filters: filtersOf(situation),
    },
    takeover: {
      network,
      machines: settings.staticDhcp.map(({ mac, address, line }) => ({ name: null, macs: [mac], address, line })),
    },
  };
}

/** A flag beats the file. */
function serviceFlags({ settings: { bootpd, tftpd }, flags, report }: Situation): Partial<ServeFlags> {
  const choose = (key: string, flag: string, given: number | undefined, written: number | undefined, fits: boolean) => {
    if (given !== undefined && given !== written) report.notUsed(key, `${flag} replaces it`);
    else if (!fits) report.notUsed(key, `it is outside the range of ${flag}`);
    return given ?? (fits ? written : undefined);
  };
  const port = (key: string, flag: string, given: number | undefined, written: number | undefined) => {
    if (flags.interface.length > 0) return choose(key, flag, given, written, written !== 0);
    report.notUsed(key, 'with no --interface, Bootline keeps to its loopback ports');
    return given;
  };
  const timeoutMs = tftpd.timeoutSeconds && Math.round(tftpd.timeoutSeconds * 1000);
  const timeoutFits = timeoutMs !== undefined && timeoutMs >= 10 && timeoutMs <= 255_000;
  return {
    dhcpPort: port('bootpd.port', '--dhcp-port', flags.dhcpPort, bootpd.port),
    tftpPort: port('tftpd.port', '--tftp-port', flags.tftpPort, tftpd.port),
    tftpTimeout: choose('tftpd.timeout', '--tftp-timeout', flags.tftpTimeout, timeoutMs, timeoutFits),
    tftpRetries: choose(
      'tftpd.retry',
      '--tftp-retries',
      flags.tftpRetries,
      tftpd.retries,
      (tftpd.retries ?? 0) <= 1000,
    ),
  };
}

function listenersOf(situation: Situation): PybootdConfig['notify'] {
  const { settings, report } = situation;
  const { notify } = settings.bootpd;
  if (notify.length > MAX_LISTENERS) report.error('bootpd.notify', `At most ${MAX_LISTENERS} hosts can be notified.`);
  const beyond = notify.filter(({ host }) => isOutOfReach(situation, host));
  for (const { host } of beyond)
    report.note('bootpd.notify', `${JSON.stringify(host)} is not notified: ${UNTIL_INTERFACE}.`);
  return notify.filter((listener) => !beyond.includes(listener));
}

function reportUnused({ settings, report }: Situation): void {
  for (const section of ['bootpd', 'tftpd'] as const)
    if (settings[section].address !== '0.0.0.0')
      report.notUsed(`${section}.address`, '--interface says where to listen');
  report.notUsed('bootpd.servername', 'a reply names the TFTP server by its address');
  if (settings.tftpd.blockSize !== PLAIN_BLOCK_SIZE)
    report.notUsed('tftpd.blocksize', 'each client asks for its own, up to --tftp-max-block-size');
  for (const key of ['address', 'port', 'root', 'check_ip']) report.notUsed(`httpd.${key}`, NO_WEB_FOLDER);
  for (const key of ['type', 'level', 'file'])
    report.notUsed(`logger.${key}`, 'the --log flags say what is logged, and where');
}
