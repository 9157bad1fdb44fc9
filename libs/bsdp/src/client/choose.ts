import type { BsdpReply } from '../client-reply.ts';
import { splitImageId, type ListedImage } from '../image-id.ts';
import { BsdpError } from './error.ts';

export type Listing = Pick<BsdpReply, 'serverId' | 'priority' | 'defaultId' | 'selectedId' | 'images'>;

/** A Mac with no menu goes to a server that remembers it, else to the highest priority. */
export function chooseServer(listings: readonly [Listing, ...Listing[]], wanted?: string): Listing {
  const suits = (listing: Listing): boolean =>
    wanted === undefined ? listing.selectedId !== undefined : findImage(listing, wanted) !== undefined;
  const byPriority = listings.toSorted((a, b) => (b.priority ?? 0) - (a.priority ?? 0));
  return byPriority.find(suits) ?? byPriority[0] ?? listings[0];
}

/** `wanted` is a name or an index. Without it: the image that the server remembers for this Mac, else its default. */
export function chooseImage(listing: Listing, wanted?: string): ListedImage {
  const image = wanted === undefined ? usualImage(listing) : findImage(listing, wanted);
  if (image) return image;
  const lacks = wanted === undefined ? 'names no default image' : `does not offer this Mac an image "${wanted}"`;
  const offered = listing.images.map(describeImage).join(', ');
  throw new BsdpError(`${listing.serverId} ${lacks}`, `Ask for one of these by name or index: ${offered}.`);
}

export const describeImage = ({ id, name }: ListedImage): string => `"${name}" (${splitImageId(id).index})`;

function findImage({ images }: Listing, wanted: string): ListedImage | undefined {
  return images.find(({ name }) => name === wanted) ?? images.find(({ id }) => `${splitImageId(id).index}` === wanted);
}

function usualImage({ images, selectedId, defaultId }: Listing): ListedImage | undefined {
  const id = selectedId ?? defaultId;
  if (id === undefined) return undefined;
  // A full packet can leave a remembered image out of the list, and a Mac selects it all the same.
  return images.find((image) => image.id === id) ?? { id, name: `Image ${splitImageId(id).index}` };
}
