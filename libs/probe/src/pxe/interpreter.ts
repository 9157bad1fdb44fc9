import { ProbeFailure } from '../steps.ts';
import type { IpxeSettings } from './ipxe-settings.ts';
import { parseScript, readArguments } from './ipxe-syntax.ts';

export interface MenuItem {
  key: string;
  title: string;
}

/** What a script does to the world. A method that ends the boot throws. */
export interface Machine {
  say(text: string): void;
  /** Returns the chosen key. */
  choose(items: MenuItem[], defaultKey: string | undefined): string | undefined;
  /** False if the download failed. */
  load(role: 'kernel' | 'initrd', url: URL, args: string[]): Promise<boolean>;
  /** Fetches and runs a script or a program. False if either failed. */
  chain(url: URL, args: string[], replace: boolean): Promise<boolean>;
  setArguments(args: string[]): void;
  forgetImages(): void;
  /** Returns only if there is no kernel to start. */
  boot(): void;
  unknownCommand(name: string): never;
}

/** Ample for a menu of a thousand images; a script that runs longer is in a loop. */
const MAX_LINES_RUN = 10_000;
const IMAGE_OPTIONS = { name: 'n', timeout: 't' };
/** Waiting, the screen and the network set-up make no difference to what a PC would be served. */
const WITHOUT_EFFECT = new Set([
  '',
  'sleep',
  'dhcp',
  'ifconf',
  'ifopen',
  'ifstat',
  'route',
  'imgstat',
  'console',
  'colour',
  'cpair',
]);

type Flow = boolean | { goto: string } | { exit: boolean };

/** Runs one iPXE script, as far as a boot needs. */
export class Interpreter {
  readonly #machine: Machine;
  readonly #settings: IpxeSettings;
  readonly #base: URL;
  #items: MenuItem[] = [];

  /** `base` is the script's own URL, against which it names other files. */
  constructor(machine: Machine, settings: IpxeSettings, base: URL) {
    this.#machine = machine;
    this.#settings = settings;
    this.#base = base;
  }

  /** False if the script failed, which it does at the first line that ends in failure. */
  async run(text: string): Promise<boolean> {
    const { lines, labels } = parseScript(text);
    for (let next = 0, linesRun = 0; next < lines.length; linesRun++) {
      if (linesRun === MAX_LINES_RUN) throw new ProbeFailure('The script runs in a loop', 'Correct the script.');
      let succeeded = true;
      for (const { runs, words } of lines[next++] ?? []) {
        if (runs !== 'always' && succeeded !== (runs === 'after-success')) continue;
        const flow = await this.#execute(words.map((word) => this.#settings.expand(word)));
        if (typeof flow === 'object' && 'exit' in flow) return flow.exit;
        const target = typeof flow === 'object' ? labels.get(flow.goto) : undefined;
        succeeded = flow === true || target !== undefined;
        if (target === undefined) continue;
        next = target;
        break;
      }
      if (!succeeded) return false;
    }
    return true;
  }

  async #execute([command = '', ...args]: string[]): Promise<Flow> {
    const [first = '', ...rest] = args;
    switch (command) {
      case 'set':
      case 'clear':
        this.#settings.set(first, rest.join(' '));
        return true;
      case 'inc':
        this.#settings.set(first, `${(Number(this.#settings.get(first)) || 0) + Number(rest[0] ?? 1)}`);
        return true;
      case 'isset':
        return first !== '';
      case 'iseq':
        return first === rest[0];
      case 'goto':
        return { goto: first };
      case 'exit':
        return { exit: Number(first) === 0 };
      case 'echo':
        this.#machine.say(args.filter(Boolean).join(' '));
        return true;
      case 'prompt':
        // Nobody presses a key.
        return false;
      case 'menu':
        this.#items = [];
        return true;
      case 'item':
        return this.#addItem(args);
      case 'choose':
        return this.#choose(args);
      case 'imgfree':
        this.#machine.forgetImages();
        return true;
      case 'imgargs':
        this.#machine.setArguments(rest);
        return true;
      case 'kernel':
      case 'imgload':
      case 'imgselect':
        return this.#withImage(args, (url, words) => this.#machine.load('kernel', url, words));
      case 'initrd':
      case 'imgfetch':
      case 'module':
        return this.#withImage(args, (url, words) => this.#machine.load('initrd', url, words));
      case 'boot':
      case 'imgexec':
      case 'chain':
        // Without a slash, the operand of `boot` is the name of a kernel that is already loaded.
        if (command !== 'chain' && !args.some((word) => word.includes('/'))) this.#machine.boot();
        return this.#withImage(args, (url, words, replace) => this.#machine.chain(url, words, replace));
      default:
        return WITHOUT_EFFECT.has(command) || this.#machine.unknownCommand(command);
    }
  }

  #addItem(args: string[]): boolean {
    const { options, operands } = readArguments(args, { menu: 'm', key: 'k' });
    const [key, ...title] = operands;
    if (key === undefined || options.has('gap') || options.has('g')) return true;
    this.#items.push({ key, title: title.join(' ') });
    return true;
  }

  #choose(args: string[]): boolean {
    const { options, operands } = readArguments(args, { menu: 'm', default: 'd', timeout: 't' });
    const key = this.#machine.choose(this.#items, options.get('default'));
    if (key !== undefined) this.#settings.set(operands[0] ?? '', key);
    return key !== undefined;
  }

  async #withImage(
    args: string[],
    use: (url: URL, args: string[], replace: boolean) => Promise<boolean>,
  ): Promise<boolean> {
    const { options, operands } = readArguments(args, IMAGE_OPTIONS);
    const [location, ...rest] = operands;
    const url = location === undefined ? null : URL.parse(location, this.#base.href);
    return url !== null && use(url, rest, options.has('replace') || options.has('r'));
  }
}
