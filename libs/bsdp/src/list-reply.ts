import { MAX_OPTION_BYTES, Option, type DhcpOption } from '@bootline/dhcp';
import type { ListedImage } from './image-id.ts';
import { envelopeFor, type BsdpServer } from './reply.ts';
import type { BsdpRequest } from './request.ts';
import { TAG_BYTES, numberSubOption } from './sub-options.ts';
import { BsdpMessage, SubOption, Version } from './vocabulary.ts';

export interface ImageList {
  images: readonly ListedImage[];
  /** The id of one of `images`. */
  defaultId: number;
  /** What this Mac selected last time. */
  selectedId?: number;
}

export interface ListReply {
  bytes: Buffer;
  /** The ids for which the client's size limit left no room. */
  omitted: number[];
}

/** Where Apple's server cuts a name. */
export const MAX_NAME_BYTES = 246;
/** The id and the length of the name. */
const ENTRY_HEADER_BYTES = 5;

interface Packed {
  /** Everything but the images that the options depend on. */
  terms: (number | undefined)[];
  images: ListedImage[];
  options: DhcpOption[];
  omitted: number[];
}

/** A room of Macs gets one list, so the last is kept. */
let last: Packed | undefined;

/** ACK[LIST]. The default image comes first, so a full packet never costs it; the others keep their order. */
export function listReply(request: BsdpRequest, server: BsdpServer, list: ImageList): ListReply {
  const envelope = envelopeFor(request, server, 'ack');
  const terms = [envelope.room, request.version, server.priority, list.defaultId, list.selectedId];
  if (!last || !isSameList(last, terms, list.images)) {
    const images = list.images.map(({ id, name }) => ({ id, name }));
    last = { terms, images, ...pack(request, server, list, envelope.room) };
  }
  return { bytes: envelope.seal({ options: last.options }), omitted: [...last.omitted] };
}

function isSameList(packed: Packed, terms: Packed['terms'], images: readonly ListedImage[]): boolean {
  return (
    terms.every((term, index) => term === packed.terms[index]) &&
    images.length === packed.images.length &&
    packed.images.every(({ id, name }, index) => id === images[index]?.id && name === images[index].name)
  );
}

function pack(
  request: BsdpRequest,
  server: BsdpServer,
  list: ImageList,
  room: number,
): Pick<Packed, 'options' | 'omitted'> {
  const opening = [
    numberSubOption(SubOption.MessageType, BsdpMessage.List),
    numberSubOption(SubOption.ServerPriority, server.priority),
    numberSubOption(SubOption.DefaultImage, list.defaultId),
  ];
  if (list.selectedId !== undefined) opening.push(numberSubOption(SubOption.SelectedImage, list.selectedId));

  const packer = new ListPacker(opening, room);
  const omitted = request.version === Version.V1_0 ? [] : packImages(packer, list);
  return { options: packer.finish(), omitted };
}

function packImages(packer: ListPacker, { images, defaultId }: ImageList): number[] {
  const first = images.find(({ id }) => id === defaultId);
  if (!first) throw new RangeError(`The default image 0x${defaultId.toString(16)} is not among the listed images`);
  if (!packer.add(first.id, encodedName(first.name))) {
    packer.add(first.id, cutName(first.name, packer.longestName()));
  }
  const omitted: number[] = [];
  for (const image of images) {
    if (image === first) continue;
    if (omitted.length > 0 || !packer.add(image.id, encodedName(image.name))) omitted.push(image.id);
  }
  return omitted;
}

/** Fills option 43s with one sub-option 9 each, made of whole entries, as Apple's server does. */
class ListPacker {
  readonly #options: DhcpOption[] = [];
  /** Laid out as on the wire, with a gap for each option's tag, so that its length is the limit. */
  readonly #area: Buffer;
  #at = TAG_BYTES;
  #valueStart = TAG_BYTES;
  /** Where the entries of the current option begin, once it has any. */
  #entriesStart: number | undefined;

  constructor(opening: readonly Buffer[], room: number) {
    this.#area = Buffer.allocUnsafe(room);
    for (const subOption of opening) this.#append(subOption);
  }

  /** False, with nothing changed, if the packet has no room for the entry. */
  add(id: number, name: Buffer): boolean {
    const entry = ENTRY_HEADER_BYTES + name.length;
    const inPlace = entry + (this.#entriesStart === undefined ? TAG_BYTES : 0);
    const fitsOption = this.#at - this.#valueStart + inPlace <= MAX_OPTION_BYTES;
    if (this.#at + (fitsOption ? inPlace : entry + 2 * TAG_BYTES) > this.#area.length) return false;

    if (!fitsOption) this.#closeOption();
    if (this.#entriesStart === undefined) {
      this.#area[this.#at] = SubOption.ImageList;
      this.#entriesStart = this.#at += TAG_BYTES;
    }
    this.#at = this.#area.writeUInt32BE(id, this.#at);
    this.#area[this.#at++] = name.length;
    this.#append(name);
    this.#area[this.#entriesStart - 1] = this.#at - this.#entriesStart;
    return true;
  }

  /** A length of name that `add` is sure to accept, even if it has to open another option. */
  longestName(): number {
    return this.#area.length - this.#at - 2 * TAG_BYTES - ENTRY_HEADER_BYTES;
  }

  finish(): DhcpOption[] {
    this.#closeOption();
    return this.#options;
  }

  #append(bytes: Buffer): void {
    this.#area.set(bytes, this.#at);
    this.#at += bytes.length;
  }

  #closeOption(): void {
    this.#options.push({ code: Option.VendorSpecific, data: this.#area.subarray(this.#valueStart, this.#at) });
    this.#valueStart = this.#at += TAG_BYTES;
    this.#entriesStart = undefined;
  }
}

// Keyed on the text, so that it works whether or not a caller keeps its image objects between requests.
const encodedNames = new Map<string, Buffer>();
const MAX_CACHED_NAMES = 4096;

function encodedName(name: string): Buffer {
  let bytes = encodedNames.get(name);
  if (!bytes) {
    if (encodedNames.size >= MAX_CACHED_NAMES) encodedNames.clear();
    encodedNames.set(name, (bytes = cutName(name, MAX_NAME_BYTES)));
  }
  return bytes;
}

/** Startup Disk hides an image whose name ends in half a character. Buffer.write only writes whole ones. */
function cutName(name: string, limit: number): Buffer {
  const bytes = Buffer.alloc(limit);
  return bytes.subarray(0, bytes.write(name));
}
