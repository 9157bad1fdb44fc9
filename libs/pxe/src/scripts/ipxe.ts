// iPXE splits a line at white space, looks for `||`, `&&`, `;` and `#` among the words, and only then expands `${…}` in
// each. It has no quoting, but an expansion can never start a command.
import { kernelArguments } from './cmdline.ts';
import {
  DISK_TITLE,
  DOWNLOAD_ATTEMPTS,
  FAILURE_SECONDS,
  gaveUp,
  RETRY_SECONDS,
  type BootSpec,
  type Dialect,
  type StartOptions,
} from './dialect.ts';
import { choosePath } from './paths.ts';
import { encodePath, folderOf, percentEncode, screenText } from './text.ts';

export const MAGIC = '#!ipxe';
/** After a status of 0, UEFI firmware opens its own menu instead of trying the next device. */
const LEAVE = 'exit 1';
/** Expands to nothing, and so hides the word that it is joined to from the parser. */
const NOTHING = '${}';
export const KERNEL_NAME = 'kernel';
export const DID_NOT_START = 'the image did not start. Trying the next boot device.';

/** `netX` is the interface that was opened last. `uristring` would let a `${` in a serial number be expanded again. */
const FACTS = {
  mac: '${netX/mac:hexhyp}',
  firmware: '${platform}-${buildarch}',
  uuid: '${uuid}',
  vendor: '${manufacturer:hexraw}',
  model: '${product:hexraw}',
  serial: '${serial:hexraw}',
};

export function words(text: string): string {
  const hide = (word: string): string => (/^(?:#.*|\|\||&&|;)$/s.test(word) ? NOTHING + word : word);
  // A backslash at the end of a line would join the next one to it.
  return text.split(' ').filter(Boolean).map(hide).join(' ').replace(/\\$/, `\\${NOTHING}`);
}

const shown = (text: string): string => words(screenText(text).replaceAll('${', '$ {'));
export const say = (text: string): string => `echo Bootline: ${shown(text)}`;
const urlOf = (base: string, path: string): string => `${percentEncode(base, /^-|[^\w.:/[\]%@~+-]/gu)}/${path}`;

/** Runs the downloads, from the first again when one fails, and then `finish`. */
export function withRetries(
  downloads: string[],
  finish: string[] = [],
  { attempts = DOWNLOAD_ATTEMPTS, seconds = RETRY_SECONDS }: { attempts?: number; seconds?: number } = {},
): string[] {
  return [
    'set attempt:int8 0',
    ':download',
    'imgfree',
    ...downloads.map((command) => `${command} || goto retry`),
    ...finish,
    ':retry',
    'inc attempt',
    `iseq \${attempt} ${attempts} && goto failed ||`,
    `sleep ${seconds}`,
    'goto download',
    ':failed',
    ...fail(gaveUp(attempts)),
  ];
}

export const fail = (message: string): string[] => [say(message), `sleep ${FAILURE_SECONDS}`, LEAVE];

/** With `--replace` this script ends once the next is fetched, so the next one's `exit` is not taken for a failure. */
const handOver = (url: string): string[] => withRetries([`chain --replace --autofree ${url}`]);

function ask({ base, pass }: StartOptions, choice: string): string[] {
  return handOver(urlOf(base, choosePath('ipxe', pass, choice, FACTS)));
}

/** A proxy's DHCP reply carries no option 7. To a build without syslog, this is a variable like any other. */
function logTo({ syslog }: StartOptions): string[] {
  return syslog ? [`isset \${syslog} || set syslog ${percentEncode(syslog, /[^\d.]/gu)} ||`] : [];
}

/** A UEFI kernel opens each initrd by name, without regard to case. */
export function initrdNames(paths: string[]): string[] {
  const taken = new Set([KERNEL_NAME]);
  return paths.map((path) => {
    let name = /^\w[\w.-]{0,63}/.exec(path.slice(folderOf(path).length))?.[0] ?? 'initrd';
    for (let copy = 2, plain = name; taken.has(name.toLowerCase()); copy++) name = `${copy}-${plain}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

/** Ours go first: whatever follows `--` is for init, and what follows `---` is copied to the installed system. */
export function linuxCmdline(boot: { cmdline: string; initrds: string[] }): string {
  return words([...initrdNames(boot.initrds).map((name) => `initrd=${name}`), ...kernelArguments(boot)].join(' '));
}

function linux(base: string, boot: Extract<BootSpec, { kind: 'linux' }>): string[] {
  const names = initrdNames(boot.initrds);
  return withRetries(
    [
      `kernel --name ${KERNEL_NAME} ${urlOf(base, encodePath(boot.kernel))} ${linuxCmdline(boot)}`,
      ...boot.initrds.map((path, index) => `initrd --name ${names[index]} ${urlOf(base, encodePath(path))}`),
    ],
    [`boot ${KERNEL_NAME} ||`, ...fail(DID_NOT_START)],
  );
}

/** A program such as PXELINUX finds its other files from the DHCP replies, which iPXE rebuilds from its settings. */
function program(base: string, { file, tftpAddress }: Extract<BootSpec, { kind: 'file' }>): string[] {
  return [
    ...programSettings(percentEncode(tftpAddress, /[^\w.:[\]]/gu), file),
    ...handOver(urlOf(base, encodePath(file))),
  ];
}

export function programSettings(server: string, file: string): string[] {
  const settings = [`next-server ${server}`, `filename:uristring ${encodePath(file)}`];
  return [
    ...settings.map((setting) => `set netX/${setting} ||`),
    ...settings.map((setting) => `isset \${proxydhcp/filename} && set proxydhcp/${setting} ||`),
    // PXELINUX's path prefix.
    `set netX/210:string tftp://${server}/${encodePath(folderOf(file))} ||`,
  ];
}

/** UEFI takes a file's name from `--name`, and a BIOS from the word after its URL. wimboot refuses `initrd=`. */
function wimboot(base: string, { kernel, initrds, cmdline }: Extract<BootSpec, { kind: 'wimboot' }>): string[] {
  const names = initrdNames(initrds);
  const options = words(kernelArguments({ cmdline, initrds: [] }).join(' '));
  return withRetries(
    [
      `kernel --name ${KERNEL_NAME} ${urlOf(base, encodePath(kernel))} ${options}`,
      ...initrds.map((path, index) => `initrd --name ${names[index]} ${urlOf(base, encodePath(path))} ${names[index]}`),
    ],
    [`boot ${KERNEL_NAME} ||`, ...fail(DID_NOT_START)],
  );
}

function load(base: string, boot: BootSpec): string[] {
  switch (boot.kind) {
    case 'linux':
      return linux(base, boot);
    case 'wimboot':
      return wimboot(base, boot);
    case 'file':
      return program(base, boot);
    case 'url':
      // The administrator's `${mac}` and the like are left for iPXE to fill in.
      return handOver(words(percentEncode(boot.url, /^-|[^!-~]/gu)));
  }
}

export const ipxe: Dialect = {
  start: (options) => [MAGIC, ...logTo(options), ...ask(options, 'menu')],

  menu: ({ entries, defaultKey, seconds, ...options }) => {
    const preferred = entries.some(({ key }) => key === defaultKey) ? defaultKey : 'disk';
    // To iPXE a timeout of 0 means for ever.
    const timeout = Math.max(1, Math.round(seconds)) * 1000;
    return [
      MAGIC,
      'menu Bootline',
      ...entries.map(({ key, title }) => `item ${key} ${shown(title)}`),
      `item disk ${DISK_TITLE}`,
      `choose --default ${preferred} --timeout ${timeout} choice || set choice disk`,
      ...ask(options, '${choice}'),
    ];
  },

  boot: ({ base, title, boot }) => [MAGIC, say(`starting ${title}`), ...load(base, boot)],

  disk: (message) => [MAGIC, say(message), LEAVE],
};
