// Tinkerbell's installation environment: a kernel and an initramfs on someone else's web server.
import { DID_NOT_START, fail, KERNEL_NAME, MAGIC, say, withRetries, words } from './ipxe.ts';
import { percentEncode } from './text.ts';

export interface OsieBoot {
  baseUrl: string;
  /** Undefined leaves it to iPXE, which knows what it runs on. */
  arch?: string;
  kernel?: string;
  initrd?: string;
  /** From a machine's record, so each value stays one word. Those that are undefined are left out. */
  parameters: Record<string, string | undefined>;
  /** The administrator's own, in which iPXE fills in `${…}`. */
  cmdline: string;
  retries: number;
  retrySeconds: number;
}

const word = (text: string): string => percentEncode(text, /[^\w.:/,@%+=[\]~?&-]|^[-&]/gu);

export function osieScript({ baseUrl, arch, kernel, initrd, parameters, cmdline, ...retry }: OsieBoot): string {
  const urlOf = (name: string | undefined, usual: string): string =>
    `${word(baseUrl.replace(/\/+$/, ''))}/${name ? word(name) : `${usual}-\${arch}`}`;
  const given = Object.entries(parameters).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${word(value)}`,
  );
  const downloads = [
    `kernel --name ${KERNEL_NAME} ${urlOf(kernel, 'vmlinuz')} initrd=initramfs ${words([...given, cmdline].join(' '))}`,
    `initrd --name initramfs ${urlOf(initrd, 'initramfs')}`,
  ];
  const lines = [
    MAGIC,
    say('starting OSIE'),
    `set arch ${word(arch ?? 'x86_64')}`,
    ...(arch ? [] : ['iseq ${buildarch} arm64 && set arch aarch64 ||']),
    ...withRetries(downloads, [`boot ${KERNEL_NAME} ||`, ...fail(DID_NOT_START)], {
      attempts: retry.retries + 1,
      seconds: retry.retrySeconds,
    }),
  ];
  return `${lines.join('\n')}\n`;
}
