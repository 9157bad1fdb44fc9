import { type BsdpServer, failedReply, type ListedImage, listReply, offerReply, selectReply } from '@bootline/bsdp';
import { describeStep, describeVerdict, type PolicyImage } from '@bootline/policy';
import { type Assignment, type EventDetail, type SelectFailure, selectionIn } from '@bootline/timeline';
import { modeOf } from '../network-mode.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Arrival } from './arrival.ts';
import { bootTargetFor } from './boot-target.ts';
import { BootTracker } from './boot-tracker.ts';
import { Exchange } from './exchange.ts';

type Handout = { ok: true; bytes: Buffer; assignment: Assignment } | { ok: false; message: string };

/** Answers Macs: BSDP on one side, `decide` and the boot history on the other. It does no I/O. */
export class NetBoot {
  private readonly tracker: BootTracker;
  /** The list encoder caches by object, so each image keeps one. */
  private readonly listed = new WeakMap<PolicyImage, ListedImage>();

  constructor(private readonly context: WorkerContext) {
    this.tracker = new BootTracker(context);
  }

  /** The reply to send, or undefined for silence. */
  answer(arrival: Arrival, now: number): Buffer | undefined {
    const { request, local } = arrival;
    const { snapshot, config, drops } = this.context;
    if (modeOf(local.cidr, snapshot, config) === 'off') return undefined;
    if (request.netboot1) {
      drops.add('netboot-1', `${request.mac} has firmware from before BSDP, which needs NetBoot 1.0.`);
      return undefined;
    }
    if (request.type === 'request') return void this.noteAddress(arrival, now);

    const exchange = new Exchange(this.context, this.tracker, arrival, now);
    const reply = this[request.type](exchange);
    return exchange.client.watched ? undefined : reply;
  }

  /** A Mac that starts from its remembered choice has no address until it asks the DHCP server for this one. */
  private noteAddress({ request }: Arrival, now: number): void {
    const boot = this.tracker.current(request.mac, now);
    if (boot && request.requestedAddress)
      this.context.claim({ bootId: boot.id, address: request.requestedAddress, at: now });
  }

  private discover(exchange: Exchange): Buffer | undefined {
    const { client } = exchange;
    const image = this.remembered(exchange);
    const handout = image && this.handOut(exchange, image, offerReply);
    // The Mac goes on to LIST and SELECT, where it gets a proper failure.
    if (handout && !handout.ok) this.context.drops.add('reply-too-large', handout.message);
    const offer = handout?.ok ? handout : undefined;
    const assignment = offer?.assignment ?? null;
    exchange.note(`discover ${assignment?.imageId}`, () => ({ type: 'bsdp-discover', client, assignment }));
    return offer?.bytes;
  }

  private list(exchange: Exchange): Buffer | undefined {
    const { client, arrival } = exchange;
    const { offers, defaultImage } = exchange.decision;
    const reply =
      defaultImage &&
      listReply(arrival.request, this.serverAt(arrival), {
        images: offers.map((image) => this.listing(image)),
        defaultId: defaultImage.nbi.bsdpId,
        selectedId: this.remembered(exchange)?.nbi.bsdpId,
      });
    const omittedIds = reply?.omitted ?? [];
    const listed = offers.length - omittedIds.length;
    exchange.note(`list ${listed}`, () => {
      const omitted = offers.filter(({ nbi }) => omittedIds.includes(nbi.bsdpId)).map(({ name }) => name);
      return { type: 'bsdp-list', client, listed, omitted };
    });
    return reply?.bytes;
  }

  private select(exchange: Exchange): Buffer | undefined {
    const { client, arrival, decision } = exchange;
    // A SELECT that names no server was dropped when it was read.
    const { serverId = '', selectedId } = arrival.request;
    const named = this.context.config.links.find(({ addresses }) =>
      addresses.some(({ address }) => address === serverId),
    );
    // Two of our interfaces on one segment both hear it, and only the one that it names answers.
    if (named && named.name !== arrival.link.name) return undefined;

    exchange.boot.chose = true;
    if (!named)
      return void this.noteChoice(exchange, `other ${serverId}`, {
        type: 'bsdp-other-server',
        client,
        server: serverId,
      });

    const image =
      selectedId === undefined ? decision.defaultImage : decision.offers.find(({ nbi }) => nbi.bsdpId === selectedId);
    if (!image) return this.fail(exchange, ...this.whyNotOffered(exchange, selectedId));
    const handout = this.handOut(exchange, image, selectReply);
    if (!handout.ok) return this.fail(exchange, 'reply-too-large', handout.message);
    this.noteChoice(exchange, `select ${image.id}`, { type: 'bsdp-select', client, assignment: handout.assignment });
    return handout.bytes;
  }

  private handOut(exchange: Exchange, image: PolicyImage, encode: typeof selectReply): Handout {
    const { client, arrival, boot, now } = exchange;
    const { request, local } = arrival;
    const { target, assignment } = bootTargetFor(
      {
        image,
        grant: this.context.grants.issue(boot.id, image, client.address),
        mac: client.mac,
        architecture: request.architecture,
        machineName: exchange.decision.machine?.name,
        serverAddress: local.address,
      },
      this.context.config,
    );
    const reply = encode(request, this.serverAt(arrival), target);
    if (!reply.ok) return { ok: false, message: `The reply for "${image.name}" could not be built. ${reply.message}` };
    if (client.address) this.context.claim({ bootId: boot.id, address: client.address, at: now });
    return { ok: true, bytes: reply.bytes, assignment };
  }

  private whyNotOffered({ decision, client }: Exchange, bsdpId: number | undefined): [SelectFailure, string] {
    const { verdict, trace } = decision;
    if (bsdpId === undefined && verdict.kind === 'refusal') return [verdict.refusal, describeVerdict(verdict)];
    const holders = this.context.snapshot.images.filter(({ nbi }) => nbi.bsdpId === bsdpId);
    const image = holders.find(({ broken }) => !broken) ?? holders[0];
    const step = trace.find(({ imageId }) => imageId === image?.id);
    if (!step)
      return ['unknown-image', `It selected the image with index ${(bsdpId ?? 0) & 0xffff}, which is not here.`];
    const unsupported = step.reason === 'model' || step.reason === 'architecture';
    const message = `It selected "${step.imageName}", which it may not boot. ${describeStep(step, client.model)}`;
    return [unsupported ? 'model-unsupported' : 'not-entitled', message];
  }

  private fail(exchange: Exchange, failure: SelectFailure, message: string): Buffer {
    const { client, arrival } = exchange;
    exchange.note(`failed ${message}`, () => ({ type: 'bsdp-failed', client, failure, message }));
    return failedReply(arrival.request, this.serverAt(arrival));
  }

  private noteChoice(exchange: Exchange, key: string, detail: EventDetail): void {
    const selection = selectionIn({ detail, lastAt: exchange.now });
    if (selection) this.context.selections.add(selection);
    exchange.note(key, () => detail);
  }

  /** The Mac's last choice, while it may still boot it. */
  private remembered({ client, decision }: Exchange): PolicyImage | undefined {
    const bsdpId = this.context.selections.of(client.mac, client.model ?? '');
    return bsdpId === undefined ? undefined : decision.offers.find(({ nbi }) => nbi.bsdpId === bsdpId);
  }

  private listing(image: PolicyImage): ListedImage {
    let listing = this.listed.get(image);
    if (!listing) this.listed.set(image, (listing = { id: image.nbi.bsdpId, name: image.name }));
    return listing;
  }

  private serverAt({ local }: Arrival): BsdpServer {
    return { address: local.address, priority: this.context.config.netboot.priority };
  }
}
