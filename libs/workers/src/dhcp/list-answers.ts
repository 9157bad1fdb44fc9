import { type BsdpRequest, type BsdpServer, listReply } from '@bootline/bsdp';
import type { Decision, NbiImage, PolicyImage } from '@bootline/policy';

type Menu = Pick<Decision, 'offers' | 'defaultImage'>;

export interface ListAnswer {
  /** Undefined for silence. */
  bytes: Buffer | undefined;
  listed: number;
  /** The names of the images that found no room. */
  omitted: string[];
}

export const bundles = (images: readonly PolicyImage[]): NbiImage[] => images.filter((image) => image.kind === 'nbi');

export const bundleWithId = (images: readonly PolicyImage[], bsdpId: number): NbiImage | undefined =>
  images.find((image): image is NbiImage => image.kind === 'nbi' && image.nbi.bsdpId === bsdpId);

/** Encodes the answers to LISTs. A repeat is decided afresh, and only if that changes nothing gets the same bytes. */
export class ListAnswers {
  private readonly last = new WeakMap<BsdpRequest, { terms: unknown[]; answer: ListAnswer }>();

  to(request: BsdpRequest, server: BsdpServer, menu: Menu, selectedId: number | undefined): ListAnswer {
    const terms = [server.address, server.priority, menu.offers, menu.defaultImage, selectedId];
    const last = this.last.get(request);
    if (last?.terms.every((term, index) => term === terms[index])) return last.answer;
    const answer = encode(request, server, menu, selectedId);
    this.last.set(request, { terms, answer });
    return answer;
  }
}

function encode(request: BsdpRequest, server: BsdpServer, menu: Menu, selectedId: number | undefined): ListAnswer {
  const offers = bundles(menu.offers);
  const defaultId = offers.find((image) => image === menu.defaultImage)?.nbi.bsdpId;
  if (defaultId === undefined) return { bytes: undefined, listed: offers.length, omitted: [] };
  const images = offers.map(({ nbi, name }) => ({ id: nbi.bsdpId, name }));
  const { bytes, omitted } = listReply(request, server, { images, defaultId, selectedId });
  return {
    bytes,
    listed: offers.length - omitted.length,
    omitted: offers.filter(({ nbi }) => omitted.includes(nbi.bsdpId)).map(({ name }) => name),
  };
}
