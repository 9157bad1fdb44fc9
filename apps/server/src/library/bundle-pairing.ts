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
}

type Traits = Record<'place' | 'id' | 'name', string | number | null | undefined>;

/**
 * What a bundle must share with an image to be that image, from the strongest evidence down. Two traits beat one,
 * so bundles that swap folders, or swap indexes, each keep their own access.
 */
const EVIDENCE: (keyof Traits)[][] = [['place', 'id'], ['place', 'name'], ['id', 'name'], ['place'], ['id']];

/** Says which bundle is which image. An image keeps its access and its rules when its folder is renamed or moved. */
export function pairBundles(bundles: LibraryBundle[], rows: ImageRow[]): Pairing {
  const present: Pairing['present'] = bundles.map((bundle) => ({ bundle, row: undefined }));
  const unclaimed = new Set(rows);
  for (const needed of EVIDENCE) {
    const keyOf = (traits: Traits): string | undefined => {
      const values = needed.map((trait) => traits[trait]);
      return values.every(Boolean) ? JSON.stringify(values) : undefined;
    };
    const candidates = new Map([...unclaimed].map((row) => [keyOf(traitsOfRow(row)), row]));
    candidates.delete(undefined);
    for (const pair of present) {
      const row = pair.row ? undefined : candidates.get(keyOf(traitsOfBundle(pair.bundle)));
      if (row && unclaimed.delete(row)) pair.row = row;
    }
  }

  // The bundle that is being served keeps its id, so a stray copy cannot take over the Macs that chose it.
  const precedence = ({ bundle, row }: Pairing['present'][number]): number => {
    const serving = row && Number(row.bsdpId) === bundle.bsdpId && isUsable({ problems: problemsOf(row) });
    return (bundle.info.enabled ? 0 : 2) + (serving ? 0 : 1);
  };
  const clashes = findClashes(present.toSorted((a, b) => precedence(a) - precedence(b)).map(({ bundle }) => bundle));
  return {
    present: present.map(({ bundle, row }) => {
      const clash = clashes.get(bundle);
      return { row, bundle: clash ? { ...bundle, problems: [...bundle.problems, clash] } : bundle };
    }),
    gone: [...unclaimed],
  };
}

function traitsOfRow(row: ImageRow): Traits {
  return { place: `${row.libraryRoot}/${row.libraryPath}`, id: Number(row.bsdpId), name: specOf(row)?.info.name };
}

function traitsOfBundle({ libraryRoot, path, bsdpId, info }: LibraryBundle): Traits {
  return { place: `${libraryRoot}/${path}`, id: bsdpId, name: info.name };
}
