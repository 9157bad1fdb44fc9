export interface MenuEntry {
  label: string;
  kernel: string;
  initrds: string[];
  args: string[];
}

export interface Menu {
  entries: (MenuEntry & { preferred?: boolean })[];
  /** A label, or for GRUB also a position. */
  default?: string;
}

/** Gives the lines of another menu file, or none if it is missing or was read before. */
export type Include = (path: string) => Promise<string[]>;

const LINE_LENGTH = 4096;
const unquote = (word: string): string => word.replace(/^(["'])(.*)\1$/, '$2');
const wordsOf = (line: string): string[] => line.slice(0, LINE_LENGTH).match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? [];

/** Reads GRUB's script from top to bottom. Conditions are not weighed: the first kernel of an entry counts. */
export async function parseGrub(lines: string[], include: Include, folder: string): Promise<Menu> {
  const menu: Menu = { entries: [] };
  const variables = new Map([
    ['prefix', `/${folder}`],
    ['config_directory', `/${folder}`],
    ['root', ''],
  ]);
  // Values that name each other would grow without end, so a line may only gain so much.
  let room = 0;
  const expand = (word: string): string =>
    word.replace(/\$\{?(\w+)\}?/g, (whole, name: string) => {
      const value = variables.get(name);
      return value !== undefined && (room -= value.length) >= 0 ? value : whole;
    });
  const pathOf = (word: string): string => word.replace(/^\([^)]*\)/, '');
  let entry: MenuEntry | undefined;

  const read = async (script: string[]): Promise<void> => {
    for (const line of script) {
      const [command = '', ...rest] = wordsOf(line);
      room = LINE_LENGTH;
      const words = rest.map((word) => expand(unquote(word)));
      const [first = ''] = words;
      if (command === 'menuentry') {
        menu.entries.push((entry = { label: first, kernel: '', initrds: [], args: [] }));
      } else if (command === 'set') {
        const [, name, value = ''] = /^(\w+)=(.*)$/.exec(first) ?? [];
        if (name && name !== 'root') variables.set(name, unquote(value));
      } else if (command === 'source' || command === 'configfile') {
        await read(await include(pathOf(first)));
      } else if (/^\$?linux(efi|16)?$/.test(command) && entry && !entry.kernel) {
        entry.kernel = pathOf(first);
        entry.args = wordsOf(words.slice(1).join(' '));
      } else if (/^\$?initrd(efi|16)?$/.test(command) && entry?.initrds.length === 0) {
        entry.initrds = words.map(pathOf);
      }
    }
  };
  await read(lines);
  return { ...menu, default: variables.get('default') };
}

/** ISOLINUX, SYSLINUX and PXELINUX share one syntax, which ignores letter case. */
export async function parseSyslinux(lines: string[], include: Include): Promise<Menu> {
  const menu: Menu = { entries: [] };
  let entry: Menu['entries'][number] | undefined;
  let sharedArgs: string[] = [];

  const read = async (config: string[]): Promise<void> => {
    let inHelp = false;
    for (const line of config) {
      const [word = '', ...words] = wordsOf(line.replace(/^\s*menu\s+(?=include|default)/i, 'menu-'));
      const command = word.toLowerCase();
      const [first = ''] = words;
      if (command === 'text' || command === 'endtext') inHelp = command === 'text';
      if (inHelp) continue;
      if (command === 'label') menu.entries.push((entry = { label: first, kernel: '', initrds: [], args: sharedArgs }));
      else if (['include', 'menu-include', 'config'].includes(command)) await read(await include(first));
      else if (command === 'default') menu.default = first;
      else if (command === 'append' && !entry) sharedArgs = words;
      else if (!entry) continue;
      else if (command === 'menu-default') entry.preferred = true;
      else if (command === 'kernel' || command === 'linux') entry.kernel = first;
      else if (command === 'initrd') entry.initrds = first.split(',');
      else if (command === 'append') entry.args = words.filter((each) => each !== '-');
    }
  };
  await read(lines);

  const isInitrd = (argument: string): boolean => argument.startsWith('initrd=');
  for (const each of menu.entries) {
    if (each.initrds.length === 0) each.initrds = each.args.findLast(isInitrd)?.slice(7).split(',') ?? [];
  }
  return menu;
}
