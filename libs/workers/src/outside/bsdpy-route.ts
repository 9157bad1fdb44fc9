import { isIPv4 } from 'node:net';
import { httpRootPath } from '@bootline/bsdp';
import { NO_ADDRESS, parseMac } from '@bootline/dhcp';
import type { NbiImage, PolicyImage } from '@bootline/policy';
import { FileRefusal, segmentsOf } from '@bootline/tftp/internal';
import type { Assignment } from '@bootline/timeline';
import { givenOf } from '../claim.ts';
import { grantedVersionOf, inBundle, inUploadedBundle, isInLibrary } from '../files/bundle-files.ts';
import { locateGranted } from '../files/granted-files.ts';
import { GRANT_LIFE_MS, whyNotHolder } from '../files/holder-check.ts';
import { type Location, refused, type Requester } from '../files/location.ts';
import type { BootRoute } from '../http/routes.ts';
import { placeOf } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { decisionEvent, withBootOnce } from '../runtime/decisions.ts';
import { decideForReported, isApiClient, jsonAnswer, notAClient, reportedBoot, reportedClient } from './api-clients.ts';

/** BSDPy sends no list at all when its entries, of 5 bytes and a name each, take more than this. */
const MAX_LIST_BYTES = 240;
const MAX_NAME_LENGTH = 100;
const DEFAULT_BIT = 0x8000;

type Servable = NbiImage & { nbi: { root: { kind: 'file' } } };

/** BSDPy copies a booter from beside its root image, so both have to be here. */
const isServable = (image: PolicyImage | undefined): image is Servable =>
  image?.kind === 'nbi' && image.nbi.root.kind === 'file' && image.nbi.booters.i386 !== undefined;

const folderOf = ({ serial }: PolicyImage): string => `bsdpy/files/${serial}.nbi`;
/** BSDPy looks for `i386` in the root image's folder, so a root image in a subfolder is listed without it. */
const rootNameOf = ({ nbi }: Servable): string => nbi.root.path.replace(/.*\//, '');
const nameOf = ({ name }: PolicyImage): string => name.replace(/[^ -~]/gu, '?').slice(0, MAX_NAME_LENGTH);

/** The API that a BSDPy asks for a Mac's images, the files that it copies, and the root images of its Macs. */
export const bsdpyRoute: BootRoute = (context, { path, query }, requester) => {
  if (/^\/bsdpy\/v1\/images\/?$/.test(path))
    return jsonAnswer(path, () => ({ images: list(context, query, requester) }));
  const [, serial, file] = /^\/bsdpy\/files\/(\d+)\.nbi\/(.*)$/s.exec(path) ?? [];
  if (file !== undefined) return copiedFile(context, Number(serial), file, requester);
  const granted = /^\/bsdpy\/root\/(.*)$/s.exec(path)?.[1];
  return granted === undefined ? undefined : rootImage(context, granted, requester);
};

function list(context: WorkerContext, queryText: string, requester: Requester): object[] {
  if (!isApiClient(context, requester)) throw notAClient(requester);
  const { snapshot, journal, grants } = context;
  const { now } = requester;
  const query = new URLSearchParams(queryText);
  if (query.get('all')?.toLowerCase() === 'true') {
    const all = snapshot.images.filter(isServable).filter(({ broken }) => !broken);
    return all.map((image) => entryOf(image, false, `${folderOf(image)}/${rootNameOf(image)}`, requester));
  }

  const mac = parseMac(query.get('mac_address') ?? '');
  if (!mac) throw new FileRefusal('forbidden', 'its query has neither a mac_address nor all=True.', 400);
  const given = query.get('ip_address') ?? '';
  const address = isIPv4(given) && given !== NO_ADDRESS ? given : null;
  const model =
    query
      .get('model_name')
      ?.replace(/[^ -~]/gu, '')
      .trim()
      .slice(0, 255) || null;
  const { network } = placeOf(context, requester.place.link, address ?? requester.address);
  const client = reportedClient({ mac, model, address, firmware: 'mac' }, network.id);
  const bootId = reportedBoot(context, mac, now);
  const decision = decideForReported(context, client, now);

  const isDefault = (image: PolicyImage): boolean => image === decision.defaultImage;
  const offers = decision.offers.toSorted((a, b) => Number(isDefault(b)) - Number(isDefault(a)));
  let bytes = 0;
  // Without its default in the list, a Mac that shows no menu would start another image.
  const listed = isServable(decision.defaultImage)
    ? offers.filter(isServable).filter((image) => (bytes += 5 + nameOf(image).length) <= MAX_LIST_BYTES)
    : [];
  const omitted = offers.filter((image) => !listed.includes(image as Servable)).map(({ name }) => name);
  journal.noteOnce(bootId, `reported ${snapshot.revision}`, now, () => decisionEvent(client, decision));
  journal.note(bootId, `list ${listed.length}`, now, () => ({
    type: 'bsdp-list',
    client,
    listed: listed.length,
    omitted,
  }));
  if (address) context.claim({ bootId, address, at: now, client });

  return listed.map((image) => {
    const version = grantedVersionOf(image);
    const grant = grants.issue(bootId, { serial: image.serial, version }, address);
    return entryOf(
      image,
      isDefault(image),
      `bsdpy/root/${grant}/${image.serial}.nbi/${image.nbi.root.path}`,
      requester,
    );
  });
}

/** BSDPy finds its keys by substring, so an entry has no others. */
function entryOf(image: Servable, isDefault: boolean, root: string, { place }: Requester): object {
  // `priority` is both the index that a Mac chooses by and what makes the default. Here it can only ever mean this
  // image, and it is no multiple of 256, for which BSDPy names no default.
  const index = (image.serial + Math.floor((image.serial - 1) / 255)) % DEFAULT_BIT;
  return {
    id: image.serial,
    name: nameOf(image),
    priority: index + (isDefault ? DEFAULT_BIT : 0),
    booter_url: `/${folderOf(image)}/i386/booter`,
    root_dmg_url: httpRootPath(place.urls.http, root),
  };
}

function copiedFile(context: WorkerContext, serial: number, file: string, requester: Requester): Location {
  if (!isApiClient(context, requester)) throw notAClient(requester);
  const image = context.snapshot.imageWithSerial(serial);
  if (!isServable(image)) return refused(undefined, file, 'missing', 'there is no such image.');
  const { booters, root } = image.nbi;
  const segments = segmentsOf(
    file === 'i386/booter' ? (booters.i386 ?? file) : file === rootNameOf(image) ? root.path : file,
  );
  return isInLibrary(image)
    ? inBundle(image, segments, undefined)
    : inUploadedBundle(context, image, segments, undefined);
}

/** The first that we see of a Mac's choice is its read of the root image. */
async function rootImage(context: WorkerContext, name: string, requester: Requester): Promise<Location> {
  const { snapshot, journal, claims } = context;
  const { address, now } = requester;
  const grant = context.grants.read(name.split('/')[0] ?? '');
  if (!grant) return refused(undefined, name, 'missing', 'the path is not one that this server gave out.');
  const { bootId } = grant;
  const image = snapshot.imageWithSerial(grant.imageSerial);
  const { client, pastFirmware } = claims.of(bootId) ?? {};
  const key = `select ${image?.id}`;
  const isFirstRead = image && client && !pastFirmware && !journal.find(bootId, key);
  if (isFirstRead && !whyNotHolder(context, grant, requester, GRANT_LIFE_MS)) {
    const decision = decideForReported(context, client, now);
    // BSDPy may have kept the list for minutes, and a rule or the brake may have changed since.
    if (!decision.offers.some(({ id }) => id === image.id)) {
      const message = `It started "${image.name}" from BSDPy's list, and may no longer boot it.`;
      const paused = decision.trace.some(({ imageId, reason }) => imageId === image.id && reason === 'paused');
      const failure = paused ? 'installers-paused' : 'not-entitled';
      journal.note(bootId, message, now, () => ({ type: 'bsdp-failed', client, failure, message }));
      return refused(bootId, image.name, 'forbidden', 'it may no longer boot this image.');
    }
    const { id: imageId, name: imageName, version: imageVersion, installer } = image;
    const chosen: Assignment = { imageId, imageName, imageVersion, installer, parts: ['root'], rootElsewhere: null };
    const assignment = withBootOnce(chosen, decision);
    journal.note(bootId, key, now, () => ({ type: 'bsdp-select', client, assignment }));
    context.claim({ bootId, address, at: now, given: givenOf(assignment, client, snapshot.revision, true) });
  }
  return locateGranted(context, grant, name, requester);
}
