export interface PlainBoot {
  /** Locations, as the script writes them. */
  kernel: string;
  initrds: string[];
  cmdline: string;
}

const FETCH = /^(kernel|initrd) +(?:(?:--name|-n|--timeout|-t) +\S+ +|-\S+ +)*(\S+)(?: +(.*))?$/;
const CONTROL_FLOW = /(?:^| )(?:\|\||&&|;)(?: |$)/;

/** What an iPXE script starts, if all that it does is fetch a kernel and initrds and boot. Other loaders can do that too. */
export function readPlainScript(script: string): PlainBoot | undefined {
  const lines = script
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
  if (lines.pop() !== 'boot') return undefined;
  const [first, ...others] = lines.map((line) => (CONTROL_FLOW.test(line) ? null : FETCH.exec(line)));
  if (first?.[1] !== 'kernel' || others.some((line) => line?.[1] !== 'initrd' || line[3])) return undefined;
  return { kernel: first[2] ?? '', initrds: others.map((line) => line?.[2] ?? ''), cmdline: first[3] ?? '' };
}
