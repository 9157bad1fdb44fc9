// A PXELINUX menu: each LABEL becomes an image, and one rule offers them.
import type { Match } from '@bootline/contract';
import type { ImportedImage, Origin } from './imported.ts';
import { follow } from './includes.ts';
import type { Reading } from './reading.ts';
import { linesOf, oneLine, quote, type Source } from './text.ts';
import { readMac, readUuid } from './values.ts';

interface Label {
  name: string;
  at: Origin;
  title?: string;
  kernel?: string;
  append?: string;
  initrd?: string;
  local?: true;
  /** Hidden, switched off or behind a password. */
  withheld?: string;
  bootif?: boolean;
}

interface Menu {
  labels: Label[];
  /** What stands before the first label, and holds for those that do not say otherwise. */
  global: Label;
  current?: Label;
  defaults: Partial<Record<'ontimeout' | 'menu default' | 'default' | 'timeout' | 'prompt' | 'ui', string>>;
}

const MOST_LABELS = 1000;
/** Leaves room in a name for a UUID. */
const LONGEST_TITLE = 130;
const KERNELS = new Set(['kernel', 'linux', 'pxe', 'com32', 'boot', 'bss', 'fdimage', 'comboot', 'config']);
const LOOKS = /^(?:menu (?!master)|(?:text|say|display|font|f\d+)$)/;
const NEEDS_SYSLINUX = /\.(?:c32|cbt|com|bss|bs|img|cfg)$|(?:^|\/)memdisk$/i;

async function parse(reading: Reading, source: Source, menu: Menu): Promise<void> {
  let inHelp = false;
  for (const [raw, at] of linesOf(source)) {
    const [word = '', ...words] = raw.trim().split(/\s+/);
    const keyword = (/^menu$/i.test(word) ? `menu ${words.shift() ?? ''}` : word).toLowerCase();
    const value = words.join(' ');
    const label = menu.current ?? menu.global;
    if (inHelp || keyword === 'endtext') inHelp = keyword !== 'endtext';
    else if (keyword === '' || keyword.startsWith('#')) continue;
    else if (keyword === 'label') menu.labels.push((menu.current = { name: value, at }));
    else if (keyword === 'include' || keyword === 'menu include') {
      for (const file of await follow(reading, { from: source, at, path: words[0] ?? '', optional: true }))
        await parse(reading, file, menu);
    } else if (KERNELS.has(keyword)) {
      label.kernel = words[0];
      if (!['kernel', 'linux', 'pxe'].includes(keyword))
        label.withheld ??= `${keyword.toUpperCase()} needs PXELINUX itself`;
    } else if (keyword === 'append' || keyword === 'initrd') label[keyword] = value === '-' ? '' : value;
    else if (keyword === 'localboot') label.local = true;
    else if (keyword === 'menu label') label.title = value.replace('^', '');
    else if (keyword === 'menu default') menu.defaults[keyword] ??= label.name;
    else if (keyword === 'default' || keyword === 'ontimeout' || keyword === 'prompt' || keyword === 'ui')
      menu.defaults[keyword] = words[0];
    else if (keyword === 'menu passwd' && menu.current) label.withheld = 'it has a password';
    else if (keyword === 'menu hide' || keyword === 'menu disable') label.withheld = 'the menu does not offer it';
    else if (keyword === 'ipappend' || keyword === 'sysappend') {
      label.bootif = (Number(value) & 2) !== 0;
      if (Number(value) !== 2 && Number(value) !== 0) reading.warn(at, `Of ${word}, only BOOTIF (2) is carried over.`);
    } else if (keyword === 'menu begin' || keyword === 'menu end') {
      menu.current = { name: '', at };
      reading.warn(at, 'Submenus are not carried over: their labels join the one menu.');
    } else {
      inHelp = keyword === 'text';
      if (keyword === 'timeout') menu.defaults.timeout = value;
      if (LOOKS.test(keyword)) reading.warn(at, 'How the menu looks is not carried over: Bootline draws its own.');
      else reading.leaveOut(at, keyword, keyword === 'timeout' ? "it is the network's menuSeconds" : undefined);
    }
  }
}

function imageOf({ name, title, kernel = name, at, ...label }: Label, global: Label): ImportedImage {
  if (/\.(?:0|pxe|kpxe|kkpxe|efi)$/i.test(kernel) && !label.initrd && !label.append)
    return { name: title ?? name, kind: 'file', file: kernel, ...(!at.file && { line: at.line }) };
  const words = (label.append ?? global.append ?? '').split(' ').filter(Boolean);
  const isInitrd = (word: string): boolean => word.startsWith('initrd=');
  const initrds = (label.initrd ?? words.findLast(isInitrd)?.slice('initrd='.length) ?? '').split(',').filter(Boolean);
  const cmdline = words.filter((word) => !isInitrd(word)).join(' ');
  return { name: title ?? name, kind: 'linux', kernel, initrds: initrds.map((path) => path.trim()), cmdline, ...at };
}

/** PXELINUX looks for a file named after the machine's UUID, its MAC address, or the start of its address in hex. */
function audienceOf(reading: Reading, name: string): Match | undefined {
  const mac = name.startsWith('01-') ? readMac(name) : undefined;
  const uuid = readUuid(name);
  if (mac) return { macs: reading.addMachine({ name: null, macs: [mac], address: null }) };
  if (uuid) return { uuids: [uuid] };
  if (!/^[\dA-F]{1,8}$/.test(name)) return {};
  reading.warn(
    {},
    `${quote(name)} is the menu of certain addresses, which a rule cannot match. Write a rule for its images.`,
  );
  return undefined;
}

export async function readPxelinux(reading: Reading, source: Source): Promise<void> {
  const menu: Menu = { labels: [], global: { name: '', at: {} }, defaults: {} };
  await parse(reading, source, menu);
  if (menu.labels.length > MOST_LABELS) return reading.error({}, `The menu has more than ${MOST_LABELS} labels.`);
  const fileName = reading.options.name?.split(/[/\\]/).at(-1) ?? '';
  const match = audienceOf(reading, fileName);
  // The files of one folder are imported one by one, and mostly have the same labels. None may replace another's.
  const owner = match?.macs?.[0] ?? match?.uuids?.[0];
  const ruleName = oneLine(`PXELINUX menu ${owner ?? fileName}`);
  const own = (image: ImportedImage): ImportedImage =>
    owner ? { ...image, name: `${image.name.slice(0, LONGEST_TITLE)} for ${owner}` } : image;
  const images = new Map<Label, string>();
  for (const label of menu.labels) {
    const { kernel, local, at, name } = label;
    const needs = NEEDS_SYSLINUX.test(kernel ?? '') ? `${quote(kernel ?? '')} needs PXELINUX itself` : undefined;
    const why = local
      ? "Bootline's menu has its own entry for the local disk"
      : (label.withheld ?? needs ?? (kernel ? undefined : 'it names no kernel'));
    if (why) reading.warn(at, `The label ${quote(name)} is left out: ${why}.`);
    else images.set(label, reading.boot.addImage(own(imageOf(label, menu.global))));
    if (!why && (label.bootif ?? menu.global.bootif))
      reading.warn(at, 'BOOTIF is not added. Put it on the command line of the image.');
  }
  const chosen = unattendedChoice(menu);
  const defaultImage = chosen && images.get(chosen);
  if (match && defaultImage) reading.boot.allow({}, match, [...new Set(images.values())], defaultImage, ruleName);
  else if (match && owner) {
    // Such a file is how an installed machine is kept from the default menu's installer.
    reading.boot.deny({}, match, ruleName);
    reading.warn({}, 'Left alone, this menu starts no image, so its rule denies the machine every image.');
  } else if (match && images.size > 0) {
    const why = "Left alone, this menu waits or starts none of its images, while Bootline's would start one";
    reading.warn({}, `${why}. So no rule offers them: boot them once, or write a rule.`);
  }
}

/** The label that starts when nobody is there. */
function unattendedChoice({ labels, defaults }: Menu): Label | undefined {
  const named = (name: string | undefined): Label | undefined => labels.find((label) => label.name === name);
  const drawn =
    defaults.ui !== undefined || /menu(?:\.c32)?$/.test(named(defaults.default)?.kernel ?? defaults.default ?? '');
  if (!drawn && !Number(defaults.prompt)) return named(defaults.default);
  if (!(Number(defaults.timeout) > 0)) return undefined;
  if (defaults.ontimeout !== undefined) return named(defaults.ontimeout);
  if (!drawn) return named(defaults.default);
  return named(defaults['menu default']) ?? named(defaults.default) ?? labels.find(({ name }) => name);
}
