import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { IndexedSnapshot } from '@bootline/policy';
import {
  DataPlane,
  DEFAULT_GRACE_MS,
  Launcher,
  watchLinks,
  type WorkerConfig,
  WorkerStartError,
} from '@bootline/workers';
import { awaitEnding } from '../ending.ts';
import { Failure, UsageError } from '../errors.ts';
import { type NetworkSettings, networkSettingsFrom } from '../network-settings.ts';
import { outsideSettingsFrom } from '../outside-settings.ts';
import { printLines } from '../output.ts';
import { WORKER_SCRIPT } from '../package.ts';
import { type TransferFlags, withoutPrefix } from '../tftpd/flags.ts';
import { transferSettingsFrom } from '../tftpd/settings.ts';
import type { BootFlags } from './command.ts';
import { fixedSnapshot } from './fixed-snapshot.ts';
import { gatherImage } from './gather.ts';
import { Narrator } from './narrator.ts';

/** The server's own workers, on a snapshot that never changes, in a folder that is removed afterwards. */
export async function boot(kernel: string | undefined, initrds: string[], flags: BootFlags): Promise<void> {
  if (flags.mode === 'reserved') {
    throw new UsageError(
      '--mode reserved needs known machines, which only `bootline serve` has. Use proxy, pool, watch or off.',
    );
  }
  if (flags.api === undefined && kernel === undefined)
    throw new UsageError('Give a KERNEL to boot, or --api URL to ask a Pixiecore API.');
  if (flags.api !== undefined && (kernel !== undefined || flags.cmdline))
    throw new UsageError('With --api, the API names the kernel and its command line. Leave them out here.');
  const settings = networkSettingsFrom(flags);
  const outside = outsideSettingsFrom({ ...flags, pixiecoreApi: flags.api, outsideClient: [] }, '--api');
  const { ended } = awaitEnding();
  const cancel = new AbortController();
  void ended.then(() => cancel.abort());

  const folder = await mkdtemp(join(tmpdir(), 'bootline-boot-'));
  try {
    const content =
      kernel === undefined
        ? undefined
        : await gatherImage({ kernel, initrds, cmdline: flags.cmdline }, folder, cancel.signal);
    const { snapshot, warnings } = await fixedSnapshot(content, settings, flags);
    for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);

    const config = { ...configFor(settings, flags, folder), outside };
    const plane = new DataPlane({
      launcher: new Launcher(WORKER_SCRIPT),
      config,
      snapshot: new IndexedSnapshot(snapshot),
      selections: [],
      claims: [],
    });
    const narrator = new Narrator(plane);
    await plane.start().catch((error: unknown) => {
      throw error instanceof WorkerStartError ? new Failure(error.message) : error;
    });
    printLines(
      readyLine(snapshot.images[0]?.name ?? `what the API at ${new URL(flags.api ?? '').host} says`, settings),
    );

    const { interfaceNames, links, loopbackOnly } = settings;
    const stopWatching = loopbackOnly
      ? undefined
      : watchLinks(interfaceNames, links, (now) => void plane.setLinks(now));
    await ended;
    stopWatching?.();
    await plane.stop(DEFAULT_GRACE_MS);
    await narrator.catchUp();
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function configFor(
  { links, loopbackOnly, ports, disabled, stallAfterMs }: NetworkSettings,
  flags: BootFlags,
  folder: string,
): WorkerConfig {
  return {
    ...{ links, loopbackOnly, ports, disabled, stallAfterMs },
    nodeId: randomBytes(4).toString('hex'),
    dataDir: folder,
    spoolDir: join(folder, 'spool'),
    leaseStore: 'spool',
    grantKey: randomBytes(32).toString('hex'),
    forcedMode: undefined,
    tftp: { ...transferSettingsFrom(withoutPrefix<TransferFlags>(flags), '--tftp-'), libraries: [], loaderDirs: [] },
    netboot: { priority: 0, rootProtocol: undefined, rootUrl: undefined, nfsRoot: undefined, shadowUrl: undefined },
  };
}

function readyLine(name: string, { links, loopbackOnly, mode = 'proxy' }: NetworkSettings): string {
  const places = links.map((link) => `${link.name} ${link.addresses[0].address}`).join(', ');
  const hint = loopbackOnly ? 'Name an --interface to reach real machines.' : 'Stop with Ctrl-C.';
  return `Ready: every PXE machine on ${places} boots ${name} (mode ${mode}). ${hint}`;
}
