// A profile's kernel, initrds and arguments, as the template of an iPXE script.
import type { Origin } from '../imported.ts';
import { type Problems, Refusal } from '../problems.ts';
import { asLiquid } from './go-template.ts';
import type { JsonObject } from './json-file.ts';

export interface Boot extends Origin {
  kernel: string;
  /** Each may begin with iPXE's flags. */
  initrds: string[];
  args: string[];
}

export const BOOT_FIELDS = ['kernel', 'initrd', 'args', 'cmdline'];
const THIS_SERVER = '{{ server.url }}';
const GRUB_DEVICE = /^\(http[,;]([^)]+)\)/;
/** Only Matchbox has these routes, so they show what the old server was called. */
const OWN_ROUTE = /(http:\/\/[^/\s]+)\/(?:ignition|cloud|generic|metadata)(?=[?\s]|$)/g;
const SERVED_HERE = /(http:\/\/[^/\s]+)(?=\/(?:(?:ignition|cloud|generic|metadata)(?:[?\s]|$)|assets\/|images\/))/;

export function readBoot(boot: JsonObject): Boot {
  const kernel = boot.text('kernel')?.trim();
  if (!kernel) throw new Refusal('It names no kernel. Add one, or remove the file.', boot.at());
  const cmdline = boot.object('cmdline');
  const pairs = cmdline.keys.sort().map((key) => (cmdline.text(key) ? `${key}=${cmdline.text(key)}` : key));
  const [initrds, args] = [boot.texts('initrd'), [...boot.texts('args'), ...pairs]];
  if (/\p{Cc}/u.test([kernel, ...initrds, ...args].join('')))
    throw new Refusal('Its kernel, initrds or arguments hold a line break or another control character.', boot.at());
  const asUrl = (path: string): string => path.trim().replace(GRUB_DEVICE, 'http://$1');
  return { ...boot.at('kernel'), kernel: asUrl(kernel), initrds: initrds.map(asUrl).filter(Boolean), args };
}

/** The old server's names, as the profiles' arguments give them. */
export function oldOrigins(boots: Boot[], problems: Problems): Set<string> {
  const origins = new Set<string>();
  for (const boot of boots) {
    for (const [, origin = ''] of boot.args.join(' ').matchAll(OWN_ROUTE)) {
      if (!origins.has(origin))
        problems.add(
          'warning',
          boot,
          `${origin} is taken for the old server. In profiles, this server's URL takes its place.`,
        );
      origins.add(origin);
    }
  }
  return origins;
}

export function scriptOf({ kernel, initrds, args }: Boot, origins: Set<string>): string {
  const moved = (text: string): string =>
    text
      .split(SERVED_HERE)
      .map((part, index) => (index % 2 === 1 && origins.has(part) ? THIS_SERVER : asLiquid(part)))
      .join('');
  // iPXE took a path as relative to the old server's script. Ours can also arrive over TFTP.
  const located = (entry: string): string => {
    const [, flags = '', path = ''] = /^((?:(?:--name|-n|--timeout|-t) +\S+ +|-\S+ +)*)(.*)$/s.exec(entry) ?? [];
    const isRelative = !/^(?:[a-z][\w+.-]*:|\$\{|\(|\/\/)/i.test(path);
    return asLiquid(flags) + (isRelative ? `${THIS_SERVER}/${moved(path.replace(/^\//, ''))}` : moved(path));
  };
  const lines = [
    ['kernel', located(kernel), ...args.map(moved)].join(' '),
    ...initrds.map((each) => `initrd ${located(each)}`),
  ];
  return ['#!ipxe', ...lines, 'boot', ''].join('\n');
}

/** Kernels and initrds stay where they are, so the user must say where that is. */
export function remindOfAssets(scripts: (Origin & { script?: string })[], problems: Problems): void {
  const first = scripts.find(({ script }) => /\}\}\/(?:assets|images)\//.test(script ?? ''));
  const message =
    'Kernels and initrds are not copied. Start the server with --matchbox-assets and the folder that holds them, ' +
    "and with --matchbox for Matchbox's URLs.";
  if (first) problems.add('warning', first, message);
}
