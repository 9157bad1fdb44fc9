import { stat } from 'node:fs/promises';
import type { ImagePatch } from '@bootline/contract';
import type { File as FileRow, Transaction } from '@bootline/database';
import { ISO_PATH } from '@bootline/media';
import type { FileStore } from '../../files/file-store.ts';
import type { Arrival } from '../../files/files.service.ts';
import { basisOf, buildSpec } from '../build-spec.ts';
import { type ImageRow, storedSpecOf } from '../image-row.ts';
import type { Basis } from '../lay-out.ts';
import { placed, type UploadedNbiSpec, type VersionSpec } from '../stored-spec.ts';
import { assignBsdpId } from './bsdp-id.ts';
import type { Part, Staged } from './stage-parts.ts';

/** No served path begins with a dot, so this clashes with none. */
const INDEX_PATH = '.disc-index.json';

export interface ImportScope {
  db: Transaction;
  store: FileStore;
  stored(arrival: Arrival): FileRow;
}

/** A staged source as a version: of `image`, or of a new one. Fields in `patch` replace what was recognised. */
export function importedSpec(
  scope: ImportScope,
  staged: Staged,
  patch: ImagePatch,
  image?: ImageRow,
): Promise<VersionSpec> {
  if (staged.kind === 'nbi') return bundleSpec(scope, staged, image);
  return buildSpec(scope.db, scope.store, staged.kind, basisFrom(scope, staged, image), patch);
}

/** A new version keeps what an administrator added to the current one: answer files, tree files, and those for wimboot. */
function basisFrom({ stored }: ImportScope, staged: Exclude<Staged, { kind: 'nbi' }>, image?: ImageRow): Basis {
  const current = basisOf(image && storedSpecOf(image));
  const { finding } = staged;
  const brought = new Set([...finding.paths, ...(current.finding?.paths ?? [])].map((path) => path.toLowerCase()));
  const wasAdded = (path = ''): boolean => !brought.has(path.toLowerCase());
  const idOf = ({ arrival }: Part): string => stored(arrival).id;
  const pathsWith = (parts: Part[]): Basis['paths'] =>
    new Map([...current.paths, ...parts.toReversed().map((part) => [idOf(part), part.path] as const)]);
  const tree = [
    ...staged.tree.map((part) => ({ path: part.path, fileId: idOf(part) })),
    ...current.fields.tree.filter(({ path }) => wasAdded(path)),
  ];
  const fields = { ...current.fields, tree };
  if (staged.kind === 'file')
    return { finding, fields: { ...fields, file: idOf(staged.file) }, paths: pathsWith([staged.file]) };

  const { kernel, initrds, cmdline, disc } = staged;
  const kept = staged.kind === 'windows' ? fields : { kernel: null, initrds: [] };
  return {
    finding,
    fields: {
      ...{ ...fields, cmdline },
      kernel: kernel ? idOf(kernel) : kept.kernel,
      initrds: [...initrds.map(idOf), ...kept.initrds.filter((id) => wasAdded(current.paths.get(id)))],
    },
    paths: pathsWith(kernel ? [kernel, ...initrds] : initrds),
    disc: disc && { iso: placed(stored(disc.iso), ISO_PATH), index: placed(stored(disc.index), INDEX_PATH) },
  };
}

async function bundleSpec(
  { db, store, stored }: ImportScope,
  { bundle, files: parts, finding }: Extract<Staged, { kind: 'nbi' }>,
  image?: ImageRow,
): Promise<UploadedNbiSpec> {
  const { bsdpId, index, note } = await assignBsdpId(db, bundle.bsdpId, image);
  const files = parts.map(({ path, arrival }) => placed(stored(arrival), path));
  let { root } = bundle;
  const rootFile = files.find(({ path }) => root.kind === 'file' && path === root.path);
  // The same bytes may have been stored long before, and it is that copy which is served.
  if (root.kind === 'file' && rootFile)
    root = { ...root, modifiedMs: (await stat(store.pathOf(rootFile.sha256))).mtimeMs };
  return {
    ...{ ...bundle, bsdpId, root, files },
    info: { ...bundle.info, index: index ?? bundle.info.index },
    finding: { ...finding, verdict: note ? `${finding.verdict} ${note}` : finding.verdict },
    problems: finding.problems,
  };
}
