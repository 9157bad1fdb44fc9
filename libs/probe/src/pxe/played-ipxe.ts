import { ProbeFailure, countOf, oneLine, type StepLog } from '../steps.ts';
import type { ProbeStep } from '../types.ts';
import { canFetch, fetchUrl, nameOf, shownUrl, urlOfOffer, type Fetched } from './fetch.ts';
import { TRAITS } from './firmware.ts';
import { Interpreter, type Machine, type MenuItem } from './interpreter.ts';
import { IpxeSettings } from './ipxe-settings.ts';
import type { BootOffer } from './packets.ts';
import type { Ending, PxeFindings, PxeSettings } from './types.ts';

/** Bootline's own chain has three. */
const MAX_SCRIPTS = 16;
const MAX_DOWNLOADS = 128;
const SERVER_SAYS = 'Bootline: ';
/** How Bootline's scripts announce an image. With one offer there is no menu to take its title from. */
const STARTING = /^Bootline: starting (.+)/;

/** Unwinds every script, as starting a kernel does. */
class BootEnded extends Error {
  readonly ending: Ending;

  constructor(ending: Ending) {
    super(ending.summary);
    this.ending = ending;
  }
}

/** A firmware console shows ASCII only, so a title arrives without its accents. */
const plain = (title: string): string =>
  title
    .normalize('NFKD')
    .replace(/\p{M}|\s/gu, '')
    .replace(/[^!-~]/gu, '?')
    .toLowerCase();

/** iPXE, from the reply to its DISCOVER until it would start something or give up. */
export class PlayedIpxe implements Machine {
  readonly #settings: PxeSettings;
  readonly #log: StepLog;
  readonly #findings: PxeFindings;
  readonly #start: URL;
  readonly #variables: IpxeSettings;
  /** A script can name any host. The probe speaks only to the boot server. */
  readonly #hosts: Set<string>;
  readonly #tried = new Set<string>();
  /** The last download, if it failed. A script may still mend that by trying another file. */
  #failure: ProbeFailure | undefined;
  #kernel: { name: string; args: string[] } | undefined;
  #initrds = 0;
  #scripts = 0;
  #downloads = 0;
  #lastMessage: string | undefined;
  #foundImage = false;

  constructor(offer: BootOffer, settings: PxeSettings, log: StepLog, findings: PxeFindings) {
    const { mac, uuid, vendor, model, serial, firmware, device } = settings;
    const { platform, buildarch } = TRAITS[firmware];
    this.#settings = settings;
    this.#log = log;
    this.#findings = findings;
    this.#start = urlOfOffer(offer);
    this.#hosts = new Set([settings.server, offer.serverId, offer.tftpAddress, this.#start.hostname]);
    const network = {
      mac,
      ip: offer.address ?? device?.address,
      'next-server': offer.tftpAddress,
      filename: offer.file,
    };
    this.#variables = new IpxeSettings({
      ...network,
      platform,
      buildarch,
      uuid,
      manufacturer: vendor,
      product: model,
      serial,
    });
  }

  async play(): Promise<Ending> {
    try {
      await this.chain(this.#start, [], true);
      return this.#leave();
    } catch (error) {
      if (error instanceof BootEnded) return error.ending;
      throw error;
    }
  }

  say(text: string): void {
    this.#lastMessage = text;
    const title = STARTING.exec(text)?.[1];
    if (title === undefined) return;
    this.#foundImage ||= this.#isWanted(title);
    this.#requireWantedImage([title]);
    this.#findings.image = oneLine(title);
  }

  choose(items: MenuItem[], defaultKey: string | undefined): string | undefined {
    const titles = items.map(({ title }) => oneLine(title));
    this.#findings.menu = titles;
    const wanted = items.find(({ title }) => this.#isWanted(title));
    this.#foundImage ||= wanted !== undefined;
    this.#requireWantedImage(titles);
    const item = wanted ?? items.find(({ key }) => key === defaultKey) ?? items[0];
    if (!item) return undefined;
    this.#log.current = 'menu';
    this.#log.pass({
      summary: `Chose "${item.title}"${wanted ? '' : ', the default'}, from ${countOf(items.length, 'item')}`,
    });
    return item.key;
  }

  async load(role: 'kernel' | 'initrd', url: URL, args: string[]): Promise<boolean> {
    const fetched = await this.#fetch(role, url);
    if (!fetched) return false;
    this.#log.pass(fetched.report);
    if (role === 'kernel') this.#kernel = { name: nameOf(url), args };
    else this.#initrds++;
    return true;
  }

  async chain(url: URL, args: string[], replace: boolean): Promise<boolean> {
    const fetched = await this.#fetch('script', url);
    if (!fetched) return false;
    if (fetched.script === undefined) this.#log.current = 'file';
    this.#log.pass(fetched.report);
    if (fetched.script === undefined) {
      this.#findings.cmdline = args.length > 0 ? oneLine(args.join(' ')) : null;
      throw new BootEnded({ outcome: 'program', summary: `Would start ${nameOf(url)}` });
    }
    if (++this.#scripts > MAX_SCRIPTS) {
      throw new ProbeFailure(
        `More than ${MAX_SCRIPTS} scripts chain to each other`,
        'Look for a script that leads back to itself.',
      );
    }
    const succeeded = await new Interpreter(this, this.#variables, url).run(fetched.script);
    if (replace) throw new BootEnded(this.#leave());
    return succeeded;
  }

  setArguments(args: string[]): void {
    if (this.#kernel) this.#kernel.args = args;
  }

  forgetImages(): void {
    this.#kernel = undefined;
    this.#initrds = 0;
  }

  boot(): void {
    if (!this.#kernel) return;
    this.#findings.cmdline = oneLine(this.#kernel.args.join(' '));
    const summary = `Would start ${this.#kernel.name} with ${countOf(this.#initrds, 'initrd')}`;
    throw new BootEnded({ outcome: 'kernel', summary });
  }

  unknownCommand(name: string): never {
    this.#throwUnmendedFailure();
    throw new BootEnded({
      outcome: 'handed-over',
      summary: `The script goes on with "${name}", which the probe does not play`,
    });
  }

  async #fetch(step: ProbeStep['step'], url: URL): Promise<Fetched | undefined> {
    if (!canFetch(url) || !this.#hosts.has(url.hostname)) {
      const summary = `The script goes on to ${shownUrl(url)}; the probe fetches only from the boot server, by HTTP or TFTP`;
      throw new BootEnded({ outcome: 'handed-over', summary });
    }
    // A probe should show a fault, where the script would retry until it passes.
    if (this.#tried.has(url.href)) this.#throwUnmendedFailure();
    if (++this.#downloads > MAX_DOWNLOADS) {
      throw new ProbeFailure(`The scripts fetch more than ${MAX_DOWNLOADS} files`, 'Look for a loop in them.');
    }
    this.#log.current = step;
    this.#tried.add(url.href);
    this.#failure = undefined;
    try {
      return await fetchUrl(url, this.#settings);
    } catch (error) {
      if (!(error instanceof ProbeFailure) || this.#settings.signal?.aborted) throw error;
      this.#failure = error;
      return undefined;
    }
  }

  #throwUnmendedFailure(): void {
    if (this.#failure) throw this.#failure;
  }

  /** iPXE has run out of script, and returns to the firmware. */
  #leave(): Ending {
    this.#throwUnmendedFailure();
    // An image's own script never says its title, so only the server's word shows that the image was withheld.
    if (this.#lastMessage?.startsWith(SERVER_SAYS)) this.#requireWantedImage([]);
    const reason = this.#lastMessage?.replace(SERVER_SAYS, '');
    return { outcome: 'disk', summary: `Would boot from disk${reason ? `: ${reason}` : ''}` };
  }

  #isWanted(title: string): boolean {
    return this.#settings.image !== undefined && plain(title) === plain(this.#settings.image);
  }

  #requireWantedImage(offered: string[]): void {
    const { image } = this.#settings;
    if (image === undefined || this.#foundImage) return;
    this.#log.current = 'menu';
    const titles = offered.map((title) => `"${title}"`).join(', ');
    const fix = titles ? `Ask for one of these: ${titles}.` : 'Allow it that image; it is sent to its disk now.';
    throw new ProbeFailure(`The server does not offer this PC an image "${image}"`, fix);
  }
}
