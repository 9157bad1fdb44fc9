import { PROBE_USER_CLASS } from '@bootline/bsdp/internal';
import { MAX_FILE_BYTES } from '@bootline/dhcp';
import { chainFor, type OutsideWord, type StoredImage } from '@bootline/policy';
import { loaderFor, type PxeRequest, startScriptPath } from '@bootline/pxe';
import type { PxeAnswer } from '@bootline/timeline';
import { programOf } from '../claim.ts';
import type { BootTracker } from '../dhcp/boot-tracker.ts';
import { Exchange } from '../dhcp/exchange.ts';
import type { Place } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { assignmentOf, folderOf } from './handout.ts';

/** What DHCP and DHCPv6 requests have in common. */
export type PcRequest = Pick<
  PxeRequest,
  'step' | 'mac' | 'uuid' | 'firmware' | 'architecture' | 'transport' | 'ipxe'
> & {
  xid: number;
  address: string | null;
  userClass?: string;
  /** Over IPv6 only. */
  clientDuid?: Buffer;
};

export interface PcPlan {
  test: boolean;
  /** The path or URL to boot, for a machine that has or is about to have this address. */
  fileFor(address: string | null): string;
}

type Choice = { answer: PxeAnswer; fileFor?: PcPlan['fileFor'] };

/** U-Boot looks for its configuration beside its boot file, and carries on when the file itself is not there. */
const U_BOOT_FILE = 'boot';

/** Says what a PC's firmware, or the iPXE that it started, loads next. One rule for every port and both IP versions. */
export class PcBoot {
  constructor(
    private readonly context: WorkerContext,
    private readonly tracker: BootTracker,
  ) {}

  /** Undefined when it gets no boot reply. */
  plan(request: PcRequest, place: Place, now: number, outside?: OutsideWord): PcPlan | undefined {
    const { mac, uuid, firmware, xid, address, ipxe, step } = request;
    const opensRound = step === 'discover' || step === 'bootp';
    const exchange = new Exchange(this.context, this.tracker, place, now, {
      ...{ address, xid },
      facts: { mac, uuid, firmware, model: undefined, outside },
      test: request.userClass?.includes(PROBE_USER_CLASS) ?? false,
      step: opensRound ? (ipxe ? 'loader' : 'restart') : 'follow-up',
      opener: `${request.transport} ${ipxe?.capable} ${request.clientDuid ? 6 : 4}`,
    });
    const { answer, fileFor } = this.choose(request, exchange);
    const { client } = exchange;
    const asker = ipxe ? 'ipxe' : 'firmware';
    const via = step === 'boot-server' ? step : request.transport === 'http' ? 'http' : undefined;
    exchange.note(`pxe ${asker} ${via} ${client.address} ${JSON.stringify(answer)}`, () => ({
      type: 'pxe-request',
      client,
      asker,
      answer,
      via,
    }));
    if (!fileFor || client.watched) return undefined;
    exchange.claimAddress();
    return { test: exchange.boot.client.test, fileFor };
  }

  private choose(request: PcRequest, exchange: Exchange): Choice {
    const { decision, place } = exchange;
    const { offers, prospects, defaultImage, settled, verdict, armedAt } = decision;
    const plain = defaultImage?.kind === 'file' && this.plainFile(request, exchange, defaultImage);
    if (plain) return plain;
    if (request.firmware === 'unknown')
      return { answer: { kind: 'unknown-firmware', architecture: request.architecture ?? null } };
    // A machine whose default is its disk gets a loader that says so at once. Silence would cost it the PXE timeout.
    if (verdict.kind === 'refusal' && prospects.length === 0) return { answer: { kind: 'silence' } };

    const image = defaultImage?.kind === 'nbi' ? undefined : defaultImage;
    const loaders = loaderFor(request.firmware, chainFor(decision, place.network.chain));
    // Such firmware shows no menu and tells us nothing more, so it gets the default as things stand.
    if (!loaders) return image ? this.direct(request, exchange, image) : { answer: { kind: 'silence' } };
    // We gave this boot a program, and that program is iPXE. Giving it the same again would loop.
    const hasProgram = exchange.boot.tree ?? programOf(this.context.claims.of(exchange.boot.id));
    if (request.ipxe && hasProgram) return { answer: { kind: 'silence' } };
    if (request.ipxe?.capable) return this.script(exchange, place.network.services.http ? 'http' : 'tftp');
    if (!request.ipxe && image?.kind === 'file' && (offers.length === 1 || armedAt !== undefined) && settled)
      return this.direct(request, exchange, image);

    const missing = loaders.needs.filter(({ id }) => !this.context.snapshot.loader(id)).map(({ name }) => name);
    if (request.ipxe) {
      // A card's own iPXE without HTTP is sent for ours, once. If the next iPXE is no better, TFTP has to do.
      if (request.step === 'discover') exchange.boot.weakIpxeXid ??= request.xid;
      const firstRound = (exchange.boot.weakIpxeXid ?? request.xid) === exchange.boot.xids.at(-1);
      if (!firstRound || missing.length > 0) return this.script(exchange, 'tftp');
    }
    if (missing.length > 0) return { answer: { kind: 'loader-missing', loaders: missing } };
    const file = loaders.first.publicPath;
    return {
      answer: { kind: 'loader', file },
      fileFor: () => (request.transport === 'http' ? `${place.urls.http}/${file}` : file),
    };
  }

  private script(exchange: Exchange, protocol: 'http' | 'tftp'): Choice {
    const { boot, client, place } = exchange;
    const pass = (address: string | null): string =>
      this.context.grants.issuePass(boot.id, client.mac, exchange.holder(address));
    return {
      answer: { kind: 'script' },
      fileFor: (address) => `${place.urls[protocol]}/${startScriptPath(pass(address))}`,
    };
  }

  /** Another server's boot file goes to whoever asks, by the name that its own configuration counts on. */
  private plainFile({ ipxe }: PcRequest, exchange: Exchange, image: StoredImage): Choice | undefined {
    const { boot } = image.content;
    if (boot.kind !== 'file' || !boot.plain) return undefined;
    if (ipxe && programOf(this.context.claims.of(exchange.boot.id))) return { answer: { kind: 'silence' } };
    exchange.boot.plain = { program: boot.file, told: exchange.outside?.told?.file };
    return { answer: { kind: 'image', assignment: exchange.give(assignmentOf(image)) }, fileFor: () => boot.file };
  }

  /** The firmware starts the image's own program, with no loader of ours in between. */
  private direct({ firmware, transport }: PcRequest, exchange: Exchange, image: StoredImage): Choice {
    const { boot, place } = exchange;
    const tree = { imageSerial: image.serial, imageVersion: image.version };
    const name = image.content.boot.kind === 'file' ? image.content.boot.file : U_BOOT_FILE;
    // Open Firmware and other BOOTP clients want an absolute name.
    const prefix = transport === 'http' ? `${place.urls.http}/` : firmware === 'bootp' ? '/' : '';
    const fileFor = (address: string | null): string => {
      const grant = this.context.grants.issue(boot.id, image, exchange.holder(address));
      const file = `${prefix}${folderOf(grant, image, `${prefix}/${name}`)}/${name}`;
      // A long URL may leave no room for a grant. The address's claim then admits the plain name.
      return Buffer.byteLength(file) <= MAX_FILE_BYTES ? file : `${prefix}${name}`;
    };
    boot.tree = tree;
    // A Pi ignores the file name, and asks for fixed names at the root.
    return {
      answer: { kind: 'image', assignment: exchange.give(assignmentOf(image)) },
      fileFor: firmware === 'raspberry-pi' ? () => '' : fileFor,
    };
  }
}
