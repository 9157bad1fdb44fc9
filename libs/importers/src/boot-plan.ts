// What boots what: the images and rules of a result.
import type { Firmware, Match } from '@bootline/contract';
import type { ImportedImage, ImportedRule, Origin } from './imported.ts';
import { originOf } from './problems.ts';
import { oneLine } from './text.ts';

/** What a server's conditions can ask about a client. */
export interface Client {
  firmware: Firmware;
  /** Option 93. Undefined for a client that is not PXE. */
  architecture?: number;
  vendorClass: string;
  ipxe: boolean;
}

export type When = (client: Client) => boolean;
export const ALWAYS: When = () => true;

/** A boot file name. Of those that hold for a client, the last wins. An empty one means that it boots nothing. */
export interface BootChoice {
  file: string;
  server?: string;
  when: When;
  at: Origin;
}

/** Code 9 is a mistake in RFC 4578 that configurations still follow; code 7 decides where both are given. */
const ARCHITECTURES: [Firmware, number[]][] = [
  ['bios', [0]],
  ['uefi-ia32', [6]],
  ['uefi-x64', [7, 9]],
  ['uefi-arm64', [11]],
];

const pxeClient = (firmware: Firmware, architecture: number, ipxe: boolean): Client => ({
  ...{ firmware, architecture, ipxe },
  vendorClass: `PXEClient:Arch:${String(architecture).padStart(5, '0')}:UNDI:${architecture ? '003016' : '002001'}`,
});

/** For each firmware, iPXE comes first: a file that is withheld from iPXE is only there to load it. */
const CLIENTS: Client[][] = [
  ...ARCHITECTURES.map(([firmware, codes]) =>
    [true, false].flatMap((ipxe) => codes.map((code) => pxeClient(firmware, code, ipxe))),
  ),
  [{ firmware: 'bootp', vendorClass: '', ipxe: false }],
];

/** Runs the conditions on each kind of client. `firmware` is left out for a file that all of them end up with. */
export function outcomesOf(choices: BootChoice[]): { choice: BootChoice; firmware?: Firmware[] }[] {
  const last = choices.at(-1);
  if (last?.when === ALWAYS) return [{ choice: last }];
  const chosen = new Map<string, { choice: BootChoice; firmware: Firmware[] }>();
  const chainsIpxe = (clients: Client[]): boolean =>
    choices.some(({ when }) =>
      clients.some((client) => client.ipxe && when(client) !== when({ ...client, ipxe: false })),
    );
  const chained = CLIENTS.some(chainsIpxe);
  for (const clients of CLIENTS) {
    for (const client of clients) {
      if (chained && client.firmware === 'bootp') continue;
      const choice = choices.findLast(({ when }) => when(client));
      if (!choice) continue;
      const outcome = chosen.get(choice.file) ?? { choice, firmware: [] };
      outcome.firmware.push(client.firmware);
      chosen.set(choice.file, outcome);
      break;
    }
  }
  return [...chosen.values()].map((outcome) =>
    outcome.firmware.length === CLIENTS.length ? { choice: outcome.choice } : outcome,
  );
}

const LONGEST_NAME = 180;
/** What one entitlement takes. */
const MOST_IN_A_LIST = 20_000;

/** Without a name, it is called after what it does. */
type Draft = Omit<ImportedRule, 'name'> & { name?: string };

export class BootPlan {
  private readonly images = new Map<string, ImportedImage>();
  private readonly nameUses = new Map<string, number>();
  private readonly rules: Draft[] = [];
  /** Rules that differ only in their MAC addresses are one rule. */
  private readonly macLists = new Map<string, string[]>();

  /** Gives its name in the result. The same contents are one image. */
  addImage(image: ImportedImage): string {
    const key = JSON.stringify({ ...image, line: undefined, file: image.kind === 'file' ? image.file : undefined });
    const known = this.images.get(key);
    if (known) return known.name;
    const wanted = oneLine(image.name.slice(0, LONGEST_NAME)) || 'Imported';
    let name = wanted;
    while (this.nameUses.has(name)) {
      const uses = (this.nameUses.get(wanted) ?? 1) + 1;
      this.nameUses.set(wanted, uses);
      name = `${wanted} (${uses})`;
    }
    this.nameUses.set(name, 1);
    this.images.set(key, { ...image, name });
    return name;
  }

  /** A boot file name, as DHCP gave it. */
  addBootFile({ file, server, at }: Omit<BootChoice, 'when'>): string {
    if (/^https?:\/\//i.test(file) && !/\.(?:efi|iso|img)$/i.test(file))
      return this.addImage({ name: file.replace(/\/\/[^/]*@/, '//'), kind: 'ipxe', url: file, ...originOf(at) });
    // For this kind `file` is the program, so only a line of the main file can be named.
    return this.addImage({
      name: file,
      kind: 'file',
      file,
      ...(server && { server }),
      ...(!at.file && { line: at.line }),
    });
  }

  allow(at: Origin, match: Match, images: string[], defaultImage: string | null, name?: string): void {
    this.addRule({ name, effect: 'allow', match, images, defaultImage, ...originOf(at) });
  }

  deny(at: Origin, match: Match, name?: string): void {
    this.addRule({ name, effect: 'deny', match, images: [], defaultImage: null, ...originOf(at) });
  }

  private addRule(rule: Draft): void {
    const { macs, ...others } = rule.match;
    if (!macs) return void this.rules.push(rule);
    const key = JSON.stringify([rule.effect, others, rule.images, rule.defaultImage]);
    for (const mac of macs) {
      const list = this.macLists.get(key);
      if (list && list.length < MOST_IN_A_LIST) list.push(mac);
      else {
        const started = [mac];
        this.macLists.set(key, started);
        this.rules.push({ ...rule, match: { ...others, macs: started } });
      }
    }
  }

  finish(): { images: ImportedImage[]; rules: ImportedRule[] } {
    const breadth = ({ match }: Draft): number => (match.macs || match.uuids ? 0 : match.networks ? 1 : 2);
    const uses = new Map<string, number>();
    const rules = this.rules
      .toSorted((a, b) => breadth(a) - breadth(b))
      .map((rule) => {
        const what = rule.effect === 'deny' ? 'No network boot' : `Boot ${rule.defaultImage ?? 'from a menu'}`;
        const name = (rule.name ?? what).slice(0, LONGEST_NAME);
        const count = (uses.get(name) ?? 0) + 1;
        uses.set(name, count);
        return { ...rule, name: count > 1 ? `${name}, rule ${count}` : name };
      });
    return { images: [...this.images.values()], rules };
  }
}
