import { ReadinessReport } from '@bootline/contract';
import { checkOffline } from '@bootline/server';
import { Failure, UsageError } from '../errors.ts';
import { printJson, printLines } from '../output.ts';
import { connectionOf, withServer } from '../remote/connection.ts';
import { settingsFrom } from '../serve/settings.ts';
import { linkNamed } from '../link-named.ts';
import type { DoctorFlags } from './command.ts';
import { reportLines } from './report-lines.ts';

export async function doctor(flags: DoctorFlags, asksServer: boolean): Promise<void> {
  const report = await (asksServer ? askServer(flags) : checkHost(flags)).catch((error: unknown) => {
    if (flags.json && error instanceof Failure) printJson({ level: 'error', error: error.message, checks: [] });
    throw error;
  });
  if (report.level === 'error') process.exitCode = 1;
  if (flags.json) return printJson(report);
  printLines(
    ...reportLines(report, asksServer ? `Server ${connectionOf(flags).url}` : 'This host', process.stdout.columns),
  );
  if (!asksServer)
    printLines('Other servers, pools and the firmware in use are known only to a running server: see --url.');
}

const askServer = (flags: DoctorFlags): Promise<ReadinessReport> =>
  withServer(flags, async (api) => {
    const report = await api('GET /readiness');
    // A newer server may have checks that this command has never heard of.
    ReadinessReport.pick({ level: true, checkedAt: true }).parse(report);
    return report;
  });

/** To `serve` a missing interface is wrong usage. Here it is a finding, and the rest is still checked. */
async function checkHost(flags: DoctorFlags): Promise<ReadinessReport> {
  const missing = new Map<string, string>();
  for (const name of flags.interface) {
    try {
      linkNamed(name);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      missing.set(name, error.message.replace('--interface: ', ''));
    }
  }
  if (missing.size === 0) return checkOffline(await settingsFrom(flags, process.env));

  // The pool may belong to the missing interface, and with none left the boot ports would be loopback's.
  const present = flags.interface.filter((name) => !missing.has(name));
  const mode = flags.mode === 'pool' ? undefined : flags.mode;
  const report = await checkOffline(
    await settingsFrom({ ...flags, interface: present, mode, pool: undefined }, process.env),
  );
  const fix = 'Bring it up and give it an address, or name another with --interface.';
  const faults = [...missing.values()].map(
    (message) => ({ code: 'interfaces', level: 'error', message, fix, network: null, imageId: null }) as const,
  );
  const rest = report.checks.filter(({ code, network }) => present.length > 0 || (code !== 'interfaces' && !network));
  return { ...report, level: 'error', checks: [...faults, ...rest] };
}
