// U-Boot's `pxe` command reads a PXELINUX-style file, in which a value runs to the end of its line. It has no
// variables for facts and no retries, and puts the boot file's folder before every path, even an absolute one.
import { kernelArguments } from './cmdline.ts';
import type { Dialect } from './dialect.ts';
import { choosePath } from './paths.ts';
import { screenText, withoutControls } from './text.ts';

/** An empty value, or one that begins with `#`, would make the parser take the next line for it. */
const value = (text: string): string =>
  withoutControls(text)
    .trim()
    .replace(/^(?=#|$)/, './');

function only(title: string, lines: string[]): string[] {
  const label = [`menu label Bootline: ${screenText(title)}`, ...lines];
  return ['default bootline', 'label bootline', ...label.map((line) => `  ${line}`)];
}

const disk = (message: string): string[] => only(message, ['localboot 1']);
const ask = (pass: string | undefined, choice: string): string[] => [
  `include ${choosePath('u-boot', pass, choice, { firmware: 'u-boot' })}`,
];

export const uBoot: Dialect = {
  start: ({ pass }) => ask(pass, 'menu'),

  // An entry cannot fetch another file, so there is no menu to show.
  menu: ({ pass, entries, defaultKey }) =>
    ask(pass, String(entries.find(({ key }) => key === defaultKey)?.key ?? 'disk')),

  boot: ({ title, boot }) => {
    if (boot.kind !== 'linux') return disk(`${title} is not a kernel, so U-Boot cannot start it from here.`);
    if (boot.initrds.length > 1) return disk(`${title} has several initrds, and U-Boot loads only one.`);
    const cmdline = kernelArguments(boot).join(' ');
    return only(title, [
      `kernel ${value(boot.kernel)}`,
      ...boot.initrds.map((path) => `initrd ${value(path)}`),
      ...(cmdline.trim() ? [`append ${value(cmdline)}`] : []),
    ]);
  },

  disk,
};
