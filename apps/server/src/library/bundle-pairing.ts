import { findClashes, type FoundBundle, isUsable } from '@bootline/media';
import { type ImageRow, problemsOf } from '../images/image-row.ts';

export interface LibraryBundle extends FoundBundle {
  /** The folder that `path` starts from. */
  libraryRoot: string;
}

export interface Pairing {
  /** Each bundle with the image that it already is, if any. A clash is among its problems. */
  present: { bundle: LibraryBundle; row: ImageRow | undefined }[];
  gone: ImageRow[];
}

const placeOf = (root: string | null, path: string | null): string => `${root}\0${path}`;

/** Says which bundle is which image. An image keeps its access and its rules when its folder is renamed or moved. */
export function pairBundles(bundles: LibraryBundle[], rows: ImageRow[]): Pairing {
  const unclaimed = new Map(rows.map((row) => [placeOf(row.libraryRoot, row.libraryPath), row]));
  const claim = (row: ImageRow | undefined): ImageRow | undefined => {
    if (row) unclaimed.delete(placeOf(row.libraryRoot, row.libraryPath));
    return row;
  };
  const present = bundles.map((bundle) => ({
    bundle,
    row: claim(unclaimed.get(placeOf(bundle.libraryRoot, bundle.path))),
  }));
  for (const pair of present) {
    pair.row ??= claim([...unclaimed.values()].find((row) => hasSameId(row, pair.bundle)));
  }

  // The bundle that is being served keeps its id, so a stray copy cannot take over the Macs that chose it.
  const precedence = ({ bundle, row }: Pairing['present'][number]): number => {
    const serving = row && hasSameId(row, bundle) && isUsable({ problems: problemsOf(row) });
    return (bundle.info.enabled ? 0 : 2) + (serving ? 0 : 1);
  };
  const clashes = findClashes(present.toSorted((a, b) => precedence(a) - precedence(b)).map(({ bundle }) => bundle));
  return {
    present: present.map(({ bundle, row }) => {
      const clash = clashes.get(bundle);
      return { row, bundle: clash ? { ...bundle, problems: [...bundle.problems, clash] } : bundle };
    }),
    gone: [...unclaimed.values()],
  };
}

function hasSameId(row: ImageRow, bundle: FoundBundle): boolean {
  return row.bsdpId !== null && Number(row.bsdpId) === bundle.bsdpId;
}
