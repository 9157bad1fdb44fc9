// A signed GRUB cannot load modules, so these scripts keep to commands that distributions build in. Paths name no
// device: GRUB stays with the server and the protocol that it came from.
import { kernelArguments } from './cmdline.ts';
import {
  DISK_TITLE,
  DOWNLOAD_ATTEMPTS,
  FAILURE_SECONDS,
  GAVE_UP,
  RETRY_SECONDS,
  type BootSpec,
  type Dialect,
} from './dialect.ts';
import { choosePath } from './paths.ts';
import { screenText, withoutControls } from './text.ts';

const LEAVE = 'bootline_leave';
/**
 * Most builds ignore the status of `exit` and report success, after which UEFI firmware opens its own menu instead of
 * trying the next device. So the disk's loader is started from here when one can be found. The last of these names
 * may rewrite the firmware's boot order, which is why it is last.
 */
const DISK_LOADERS = ['*/shim${cpu}.efi', 'Microsoft/Boot/bootmgfw.efi', 'BOOT/BOOT${cpu}.EFI'];
const DEFINE_LEAVE = [
  `function ${LEAVE} {`,
  '  set cpu=x64',
  '  if [ "$grub_cpu" = arm64 ]; then set cpu=aa64; fi',
  '  if [ "$grub_cpu" = i386 ]; then set cpu=ia32; fi',
  `  for loader in ${DISK_LOADERS.map((path) => `(hd*,*)/EFI/${path}`).join(' ')}; do`,
  '    if [ -f "$loader" ]; then',
  '      regexp --set=1:root "^.([^)]*)" "$loader"',
  '      if chainloader "$loader"; then boot; fi',
  '    fi',
  '  done',
  '  exit 1',
  '}',
];
const NOT_LOADED = 'the image could not be fetched, or Secure Boot refused it. Trying the next boot device.';

const FACTS = {
  mac: '${net_default_mac}',
  firmware: '${grub_platform}-${grub_cpu}',
  uuid: '${uuid}',
  vendor: '${vendor}',
  model: '${model}',
  serial: '${serial}',
};
/** Offsets in SMBIOS's System Information structure. */
const SMBIOS_STRINGS = { vendor: 4, model: 5, serial: 7 };
const SMBIOS_UUID = 8;
/** GRUB puts a name into an HTTP request as it is. The escape character itself has to go first. */
const ESCAPED = ['~', ' ', '/', '\\', '%', '?', '#'];

const quoted = (text: string): string => `'${withoutControls(text).replaceAll("'", "'\\''")}'`;
const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
const say = (text: string): string => `echo ${quoted(`Bootline: ${screenText(text)}`)}`;
const fail = (message: string): string[] => [say(message), `sleep ${FAILURE_SECONDS}`, LEAVE];
const hexOf = (character: string): string => character.charCodeAt(0).toString(16).toUpperCase();

const READ_FACTS = [
  'function bootline_escape {',
  '  set escaped=',
  '  while regexp --set=1:before --set=2:after "^([^$1]*)[$1](.*)" "$text"; do',
  '    set escaped="${escaped}${before}~$2"',
  '    set text="$after"',
  '  done',
  '  set text="${escaped}${text}"',
  '}',
  'function bootline_read {',
  '  set text=',
  // String number 0 means that the board has none, and asking for it prints an error.
  '  smbios --type 1 --get-byte "$1" --set number',
  '  if [ "$number" != 0 ]; then smbios --type 1 --get-string "$1" --set text; fi',
  ...indented(ESCAPED.map((character) => `bootline_escape ${quoted(character)} ${hexOf(character)}`)),
  '}',
  ...Object.entries(SMBIOS_STRINGS).flatMap(([fact, offset]) => [`bootline_read ${offset}`, `set ${fact}="$text"`]),
  `smbios --type 1 --get-uuid ${SMBIOS_UUID} --set uuid`,
];

/** `commands` do not return when they succeed. */
function withRetries(commands: string[], failure: string): string[] {
  const attempts = Array.from({ length: DOWNLOAD_ATTEMPTS }, (_, index) => index + 1).join(' ');
  return [
    `for attempt in ${attempts}; do`,
    ...indented([...commands, `sleep ${RETRY_SECONDS}`]),
    'done',
    ...fail(failure),
  ];
}

function ask(pass: string | undefined, choice: string): string[] {
  return withRetries([`configfile "/${choosePath('grub', pass, choice, FACTS)}"`], GAVE_UP);
}

const onSuccess = (command: string, then: string[]): string[] => [`if ${command}; then`, ...indented(then), 'fi'];

function linux(boot: Extract<BootSpec, { kind: 'linux' }>): string[] {
  // GRUB would put a backslash before a double quote, and itself quotes an argument that has a space. So `a="b c"`
  // arrives as `"a=b c"`, which the kernel reads alike.
  const cmdline = kernelArguments(boot).map((word) => quoted(word.replaceAll('"', '')));
  const initrds = boot.initrds.map((path) => quoted(`/${path}`));
  return onSuccess(
    ['linux', quoted(`/${boot.kernel}`), ...cmdline].join(' '),
    initrds.length > 0 ? onSuccess(`initrd ${initrds.join(' ')}`, ['boot']) : ['boot'],
  );
}

function load(boot: BootSpec): string[] {
  switch (boot.kind) {
    case 'linux':
      return withRetries(linux(boot), NOT_LOADED);
    case 'file':
      return withRetries(onSuccess(`chainloader ${quoted(`/${boot.file}`)}`, ['boot', LEAVE]), NOT_LOADED);
    case 'wimboot':
    case 'url':
      return fail('this image needs iPXE, and the machine was given GRUB.');
  }
}

export const grub: Dialect = {
  start: ({ pass }) => [...DEFINE_LEAVE, ...READ_FACTS, ...ask(pass, 'menu')],

  menu: ({ pass, entries, defaultKey, seconds }) => {
    const items = [...entries, { key: 'disk', title: DISK_TITLE }];
    const preferred = entries.findIndex(({ key }) => key === defaultKey);
    return [
      ...DEFINE_LEAVE,
      ...READ_FACTS,
      `set default=${preferred < 0 ? entries.length : preferred}`,
      `set timeout=${Math.max(1, Math.round(seconds))}`,
      ...items.flatMap(({ key, title }) => [
        // A title that begins with a dash would be read as an option.
        `menuentry ${quoted(screenText(title).replace(/^(?=-|$)/, ' '))} {`,
        ...indented(ask(pass, String(key))),
        '}',
      ]),
    ];
  },

  boot: ({ title, boot }) => [...DEFINE_LEAVE, say(`starting ${title}`), ...load(boot)],

  disk: (message) => [...DEFINE_LEAVE, say(message), LEAVE],
};
