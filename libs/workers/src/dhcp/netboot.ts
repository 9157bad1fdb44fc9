import { type BsdpRequest, type BsdpServer, failedReply, offerReply, selectReply } from '@bootline/bsdp';
import { PROBE_USER_CLASS } from '@bootline/bsdp/internal';
import { NO_ADDRESS } from '@bootline/dhcp';
import { describeStep, describeVerdict, macFirmwareOf, type NbiImage, type OutsideWord } from '@bootline/policy';
import { type Assignment, type EventDetail, type SelectFailure, selectionIn } from '@bootline/timeline';
import { grantedVersionOf } from '../files/bundle-files.ts';
import type { Asker } from '../outside/outside-api.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { Selections } from '../selections.ts';
import type { Arrival } from './arrival.ts';
import { bootTargetFor } from './boot-target.ts';
import type { BootTracker } from './boot-tracker.ts';
import { Exchange } from './exchange.ts';
import { bundles, bundleWithId, ListAnswers } from './list-answers.ts';

type Handout = { ok: true; bytes: Buffer; assignment: Assignment } | { ok: false; message: string };

export function askerOf({ mac, model, architecture, packet }: BsdpRequest): Asker {
  return {
    mac,
    model: model.trim() || undefined,
    firmware: macFirmwareOf(architecture),
    address: packet.ciaddr === NO_ADDRESS ? null : packet.ciaddr,
  };
}

/** Answers Macs: BSDP on one side, `decide` and the boot history on the other. It does no I/O. */
export class NetBoot {
  private readonly lists = new ListAnswers();
  /** Choices made under a flood. They are kept apart, so that made-up ones cannot push out the stored ones. */
  private readonly unstored = new Selections();

  constructor(
    private readonly context: WorkerContext,
    private readonly tracker: BootTracker,
  ) {}

  /** The reply to send, or undefined for silence. */
  answer(arrival: Arrival, now: number, outside?: OutsideWord): Buffer | undefined {
    const { request, place } = arrival;
    const { mac, type, packet, filters, selectedId } = request;
    if (request.netboot1) {
      this.context.drops.add('netboot-1', `${mac} has firmware from before BSDP, which needs NetBoot 1.0.`);
      return undefined;
    }
    if (type === 'request') return undefined;

    const asker = askerOf(request);
    const exchange = new Exchange(this.context, this.tracker, place, now, {
      facts: {
        mac,
        outside,
        model: asker.model,
        firmware: asker.firmware,
        attributes: type === 'select' && selectedId !== undefined ? 'any' : filters,
      },
      address: asker.address,
      unasked: type === 'discover' && this.context.outside?.governs(asker),
      test: request.userClass === PROBE_USER_CLASS,
      xid: packet.xid,
      step: type === 'discover' ? 'restart' : type,
    });
    const reply = this[type](exchange, arrival);
    return exchange.client.watched ? undefined : reply;
  }

  private discover(exchange: Exchange, arrival: Arrival): Buffer | undefined {
    const { client } = exchange;
    const image = this.remembered(exchange);
    const handout = image && this.handOut(exchange, arrival, image, offerReply);
    // The Mac goes on to LIST and SELECT, where it gets a proper failure.
    if (handout && !handout.ok) this.context.drops.add('reply-too-large', handout.message);
    const offer = handout?.ok ? handout : undefined;
    const assignment = offer?.assignment ?? null;
    exchange.note(`discover ${assignment?.imageId}`, () => ({ type: 'bsdp-discover', client, assignment }));
    return offer?.bytes;
  }

  private list(exchange: Exchange, arrival: Arrival): Buffer | undefined {
    const { client } = exchange;
    const selectedId = this.remembered(exchange)?.nbi.bsdpId;
    const { bytes, listed, omitted } = this.lists.to(
      arrival.request,
      this.serverAt(arrival),
      exchange.decision,
      selectedId,
    );
    exchange.note(`list ${listed}`, () => ({ type: 'bsdp-list', client, listed, omitted }));
    return bytes;
  }

  private select(exchange: Exchange, arrival: Arrival): Buffer | undefined {
    const { client, decision } = exchange;
    // A SELECT that names no server was dropped when it was read.
    const { serverId = '', selectedId } = arrival.request;
    const named = this.context.config.links.find(({ addresses }) =>
      addresses.some(({ address }) => address === serverId),
    );
    // Two of our interfaces on one segment both hear it, and only the one that it names answers.
    if (named && named.name !== arrival.place.link.name) return undefined;

    exchange.boot.chose = true;
    const elsewhere = !named && serverId !== arrival.place.serverId;
    // The node that it names records its choice for all.
    if (elsewhere && this.context.snapshot.siblingAddresses.includes(serverId)) return undefined;
    if (elsewhere)
      return void this.noteChoice(exchange, `other ${serverId}`, {
        type: 'bsdp-other-server',
        client,
        server: serverId,
      });

    const image = selectedId === undefined ? decision.defaultImage : bundleWithId(decision.offers, selectedId);
    if (image?.kind !== 'nbi') return this.fail(exchange, arrival, ...this.whyNotOffered(exchange, selectedId));
    const handout = this.handOut(exchange, arrival, image, selectReply);
    if (!handout.ok) return this.fail(exchange, arrival, 'reply-too-large', handout.message);
    this.noteChoice(exchange, `select ${image.id}`, { type: 'bsdp-select', client, assignment: handout.assignment });
    return handout.bytes;
  }

  private handOut(exchange: Exchange, arrival: Arrival, image: NbiImage, encode: typeof selectReply): Handout {
    const { client, boot } = exchange;
    const { request, place } = arrival;
    const version = grantedVersionOf(image);
    const { target, assignment } = bootTargetFor(
      {
        image,
        grant: this.context.grants.issue(boot.id, { serial: image.serial, version }, exchange.holder(client.address)),
        mac: client.mac,
        architecture: request.architecture,
        machineName: exchange.decision.machine?.name,
        advertise: this.context.config.advertise,
        place,
      },
      this.context.config.netboot,
    );
    const reply = encode(request, this.serverAt(arrival), target);
    if (!reply.ok) return { ok: false, message: `The reply for "${image.name}" could not be built. ${reply.message}` };
    if (image.outside) this.context.lent.lend(boot.id, image);
    const given = exchange.give(assignment);
    exchange.claimAddress();
    return { ok: true, bytes: reply.bytes, assignment: given };
  }

  private whyNotOffered({ decision, client, outside }: Exchange, bsdpId: number | undefined): [SelectFailure, string] {
    const { verdict, trace } = decision;
    if (bsdpId === undefined && verdict.kind === 'refusal') return [verdict.refusal, describeVerdict(verdict)];
    const holders = bundles([
      ...this.context.snapshot.images,
      ...(outside?.kind === 'images' ? outside.images : []),
    ]).filter(({ nbi }) => nbi.bsdpId === bsdpId);
    const image = holders.find(({ broken }) => !broken) ?? holders[0];
    const step = trace.find(({ imageId }) => imageId === image?.id);
    if (!step && outside && outside.kind !== 'images' && outside.kind !== 'nothing' && outside.kind !== 'refused')
      return [outside.kind, `It selected an image that is not here, and ${outside.service} ${outside.why}.`];
    if (!step)
      return ['unknown-image', `It selected the image with index ${(bsdpId ?? 0) & 0xffff}, which is not here.`];
    if (step.reason === 'paused')
      return ['installers-paused', `It selected "${step.imageName}", but all installers are paused.`];
    const unsupported = step.reason === 'model' || step.reason === 'architecture';
    const message = `It selected "${step.imageName}", which it may not boot. ${describeStep(step, client.model)}`;
    return [unsupported ? 'model-unsupported' : 'not-entitled', message];
  }

  private fail(exchange: Exchange, arrival: Arrival, failure: SelectFailure, message: string): Buffer {
    const { client } = exchange;
    exchange.note(`failed ${message}`, () => ({ type: 'bsdp-failed', client, failure, message }));
    return failedReply(arrival.request, this.serverAt(arrival));
  }

  private noteChoice(exchange: Exchange, key: string, detail: EventDetail): void {
    const selection = selectionIn({ detail, lastAt: exchange.now });
    exchange.note(
      key,
      () => detail,
      () => selection && this.context.selections.add(selection),
    );
    if (selection && !exchange.boot.recorded) this.unstored.add(selection);
  }

  /** Its boot-once; or its last choice, while it may still boot that. A Mac with no menu takes this over the default. */
  private remembered({ client, decision }: Exchange): NbiImage | undefined {
    if (decision.armedAt !== undefined && decision.defaultImage?.kind === 'nbi') return decision.defaultImage;
    const [mac, model] = [client.mac, client.model ?? ''];
    const stored = this.context.selections;
    const bsdpId = (stored.has(mac) ? stored : this.unstored).of(mac, model);
    return bsdpId === undefined ? undefined : bundleWithId(decision.offers, bsdpId);
  }

  private serverAt({ place }: Arrival): BsdpServer {
    return { address: place.serverId, priority: this.context.config.netboot.priority };
  }
}
