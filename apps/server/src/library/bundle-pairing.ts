import { findClashes, type FoundBundle, isUsable } from '@bootline/media';
import { type ImageRow, problemsOf, specOf } from '../images/image-row.ts';

export interface LibraryBundle extends FoundBundle {
  /** The folder that `path` starts from. */
  libraryRoot: string;
}

export interface Pairing {
  /** Each bundle with the image that it already is, if any. A clash is among its problems. */
  present: { bundle: LibraryBundle; row: ImageRow | undefined }[];
  gone: ImageRow[];
  /** Those of `gone` that only stood for a clashing copy, which has now become the image that it was a copy of. */
  superseded: Set<ImageRow>;
}

type Traits = Record<'place' | 'id' | 'name', string | number | null | undefined>;

/**
 * What a bundle must share with an image to be that image, from the strongest evidence down. Two traits beat one,
 * so bundles that swap folders, or swap indexes, each keep their own access.
 */
const EVIDENCE: (keyof Traits)[][] = [['place', 'id'], ['id', 'name'], ['place', 'name'], ['place'], ['id']];

/** Says which bundle is which image. An image keeps its access and its rules when its folder is renamed or moved. */
export function pairBundles(
  bundles: LibraryBundle[],
  rows: ImageRow[],
  uploaded: Pick<ImageRow, 'name' | 'bsdpId'>[],
): Pairing {
  const present: Pairing['present'] = bundles.map((bundle) => ({ bundle, row: undefined }));
  const unclaimed = new Set(rows);
  for (const needed of EVIDENCE) {
    const keyOf = (traits: Traits): string | undefined => {
      const values = needed.map((trait) => traits[trait]);
      return values.every(Boolean) ? JSON.stringify(values) : undefined;
    };
    // Of two that fit equally, the later entry wins: an image that is being served, then the older.
    const ranked = [...unclaimed].sort((a, b) => Number(!b.realPath) - Number(!a.realPath) || b.serial - a.serial);
    const candidates = new Map(ranked.map((row) => [keyOf(traitsOfRow(row)), row]));
    candidates.delete(undefined);
    for (const pair of present) {
      const row = pair.row ? undefined : candidates.get(keyOf(traitsOfBundle(pair.bundle)));
      if (row && unclaimed.delete(row)) pair.row = row;
    }
  }

  // Copying a bundle and then deleting the original is a move in two steps.
  const superseded = new Set<ImageRow>();
  for (const original of [...unclaimed].filter((row) => row.realPath && isSound(row))) {
    const heir = present.find(
      ({ bundle, row }) => row && !isSound(row) && row.bsdpId === original.bsdpId && hasId(row, bundle),
    );
    if (!heir?.row) continue;
    superseded.add(heir.row);
    unclaimed.add(heir.row).delete(original);
    heir.row = original;
  }

  // The bundle that is being served keeps its id, so a stray copy cannot take over the Macs that chose it.
  const precedence = ({ bundle, row }: Pairing['present'][number]): number => {
    const serving = row && hasId(row, bundle) && isSound(row);
    return (bundle.info.enabled ? 0 : 2) + (serving ? 0 : 1);
  };
  const clashes = findClashes<Pick<FoundBundle, 'bsdpId' | 'path' | 'problems'>>([
    ...uploaded.map(({ name, bsdpId }) => ({
      bsdpId: Number(bsdpId),
      path: `the uploaded image "${name}"`,
      problems: [],
    })),
    ...present.toSorted((a, b) => precedence(a) - precedence(b)).map(({ bundle }) => bundle),
  ]);
  return {
    present: present.map(({ bundle, row }) => {
      const clash = clashes.get(bundle);
      return { row, bundle: clash ? { ...bundle, problems: [...bundle.problems, clash] } : bundle };
    }),
    gone: [...unclaimed],
    superseded,
  };
}

/** It took the image's folder or its id: a copy of it, or its replacement. */
export function isKin(row: ImageRow, bundle: LibraryBundle): boolean {
  return hasId(row, bundle) || traitsOfRow(row).place === traitsOfBundle(bundle).place;
}

const isSound = (row: ImageRow): boolean => isUsable({ problems: problemsOf(row) });

const hasId = (row: ImageRow, { bsdpId }: LibraryBundle): boolean =>
  row.bsdpId !== null && Number(row.bsdpId) === bsdpId;

function traitsOfRow(row: ImageRow): Traits {
  return { place: `${row.libraryRoot}/${row.libraryPath}`, id: Number(row.bsdpId), name: specOf(row)?.info.name };
}

function traitsOfBundle({ libraryRoot, path, bsdpId, info }: LibraryBundle): Traits {
  return { place: `${libraryRoot}/${path}`, id: bsdpId, name: info.name };
}
