import { withoutControls } from './text.ts';

/** x86 and arm64 kernels keep 2,048 bytes, the NUL included. */
const MAX_CMDLINE_BYTES = 2047;

/** Splits as the kernel does: at spaces outside double quotes. The quotes are kept. */
function split(cmdline: string): string[] {
  return withoutControls(cmdline).match(/(?:[^ "]|"[^"]*"?)+/g) ?? [];
}

/**
 * The arguments to pass on. When the image has initrds, an `initrd=` of the administrator's is left out: a UEFI kernel
 * stops at a name that the loader does not hold, and loads twice one that is given twice.
 */
export function kernelArguments({ cmdline, initrds }: { cmdline: string; initrds: string[] }): string[] {
  const words = split(cmdline);
  return initrds.length === 0 ? words : words.filter((word) => !word.startsWith('initrd='));
}

/** Why a kernel would not get this command line as it is written. Line breaks between arguments count as spaces. */
export function cmdlineProblem(cmdline: string): string | undefined {
  const foreign = /[^ -~\t\r\n]/u.exec(cmdline)?.[0].codePointAt(0);
  if (foreign !== undefined) {
    const name = `U+${foreign.toString(16).toUpperCase().padStart(4, '0')}`;
    return `The command line holds the character ${name}, and loaders pass on only printable ASCII.`;
  }
  const parts = cmdline.split('"');
  if (parts.length % 2 === 0) return 'The command line has a double quote that is never closed.';
  if (parts.some((part, index) => index % 2 === 1 && /[\t\r\n]| {2}/.test(part))) {
    return 'The command line has a tab, a line break or several spaces inside quotes, which iPXE turns into one space.';
  }
  if (/['\\]/.test(cmdline)) {
    return 'The command line holds a single quote or a backslash, and GRUB puts a backslash before each. Group words with double quotes.';
  }
  const { length } = split(cmdline).join(' ');
  if (length > MAX_CMDLINE_BYTES) {
    return `The command line has ${length} characters, and a kernel keeps only ${MAX_CMDLINE_BYTES}.`;
  }
  return undefined;
}
