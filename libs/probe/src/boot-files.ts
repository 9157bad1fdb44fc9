import { createHash } from 'node:crypto';
import type { BsdpReply } from '@bootline/bsdp';
import { ProbeFailure, countOf, shortPath, type StepLog } from './steps.ts';
import { readOverTftp } from './transports.ts';
import type { ProbeSettings } from './types.ts';

const LOADERS = {
  i386: {
    tftpOptions: { blockSize: 1460, transferSize: true },
    optional: ['com.apple.Boot.plist', 'PlatformSupport.plist'],
    kernels: ['x86_64/kernelcache', 'kernelcache', 'x86_64/prelinkedkernel', 'x86_64/mach.macosx', 'mach.macosx'],
  },
  // Open Firmware sends no TFTP options, so its blocks are 512 bytes.
  ppc: { tftpOptions: {}, optional: [], kernels: ['mach.macosx'] },
} as const;

/** Fetches the booter and whatever it would load from its own folder. Each file that arrives is one step. */
export async function fetchBootFiles(reply: BsdpReply, settings: ProbeSettings, log: StepLog): Promise<void> {
  const { siaddr: host, file: booter } = reply.packet;
  const folder = booter.slice(0, booter.lastIndexOf('/') + 1);
  const fetchIfPresent = (file: string): Promise<boolean> => fetchFile(host, file, settings, log);
  const fetchRequired = async (file: string): Promise<void> => {
    if (await fetchIfPresent(file)) return;
    throw new ProbeFailure(
      `The TFTP server ${host} has no ${shortPath(file)}`,
      "Restore that file to the image's bundle.",
      file,
    );
  };

  await fetchRequired(booter);
  // With no root image the booter is the whole program, such as a diagnostic or iPXE.
  if (reply.rootPath === undefined) return;

  const { optional, kernels } = LOADERS[settings.architecture];
  for (const name of optional) await fetchIfPresent(folder + name);
  for (const name of kernels) {
    if (!(await fetchIfPresent(folder + name))) continue;
    // A kernel cache has its drivers linked in; a bare kernel has them beside it.
    if (name.endsWith('mach.macosx')) await fetchRequired(`${folder}${name}.mkext`);
    return;
  }
  throw new ProbeFailure(
    `The TFTP server ${host} has no kernel beside ${shortPath(booter)}`,
    `Add one of these to the booter's folder: ${kernels.join(', ')}.`,
  );
}

/** False if the server says that there is no such file. */
async function fetchFile(host: string, file: string, settings: ProbeSettings, log: StepLog): Promise<boolean> {
  const hash = createHash('sha256');
  const source = { host, port: settings.tftpPort, file, ...LOADERS[settings.architecture].tftpOptions };
  const bytes = await readOverTftp(source, settings, (chunk) => void hash.update(chunk));
  if (bytes === undefined) return false;
  log.pass({
    summary: `Fetched ${shortPath(file)} (${countOf(bytes, 'byte')})`,
    file,
    bytes,
    sha256: hash.digest('hex'),
  });
  return true;
}
