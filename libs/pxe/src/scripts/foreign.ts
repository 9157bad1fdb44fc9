// An iPXE script for files that stay where another server had them.
import { initrdNames, KERNEL_NAME, linuxCmdline, MAGIC, programSettings } from './ipxe.ts';
import { encodePath, percentEncode } from './text.ts';

/** Each file is a URL, or a path on the TFTP server. */
export type ForeignBoot =
  { kind: 'linux'; kernel: string; initrds: string[]; cmdline: string } | { kind: 'file'; file: string };

const URL_START = /^[a-z][a-z\d+.-]*:\/\//i;

/** `server` is written as it is given. */
export function foreignScript(boot: ForeignBoot, server: string): string {
  const relative = (path: string): string => path.replace(/^\/+/, '');
  const urlOf = (path: string): string =>
    URL_START.test(path) ? percentEncode(path, /[^!-~]|[{}\\]/gu) : `tftp://${server}/${encodePath(relative(path))}`;
  const script = (...lines: string[]): string => [MAGIC, ...lines, ''].join('\n');
  if (boot.kind === 'file') {
    const { file } = boot;
    return script(...(URL_START.test(file) ? [] : programSettings(server, relative(file))), `chain ${urlOf(file)}`);
  }
  const names = initrdNames(boot.initrds);
  return script(
    `kernel --name ${KERNEL_NAME} ${urlOf(boot.kernel)} ${linuxCmdline(boot)}`.trimEnd(),
    ...boot.initrds.map((path, index) => `initrd --name ${names[index]} ${urlOf(path)}`),
    `boot ${KERNEL_NAME}`,
  );
}
