import { blankNetwork, checkDraft, MAX_NETWORKS, patched, routerIsReserved } from '../networks/network-draft.ts';
import { toColumns, toStoredNetwork } from '../networks/network-row.ts';
import type { NetworksService } from '../networks/networks.service.ts';
import { networkEntry } from './entries.ts';
import { Pairing, withoutRepeats } from './pairing.ts';
import type { Run } from './report.ts';
import { readNetworks } from './stored.ts';

/** Each is checked against what the others will be, so one file can split a subnet in two. */
export async function applyNetworks(run: Run, service: NetworksService): Promise<void> {
  const { sections, stored, faults, report, change } = run;
  if (!sections.networks) return;
  const { db, record, touch } = change;
  const listed = withoutRepeats(sections.networks, faults, {
    keyOf: ({ cidr }) => cidr,
    field: 'cidr',
    advice: 'remove one',
  });
  const pairing = new Pairing(listed, stored.networks)
    .by(
      ({ cidr }) => [cidr],
      ({ cidr }) => [cidr],
    )
    .by(
      ({ was }) => [was],
      ({ cidr }) => [cidr],
    );

  const removed = pairing.unlisted.filter((network) => run.prune && !service.linkOf(network));
  const kept = pairing.unlisted.filter((network) => !removed.includes(network));
  report.keep(
    'networks',
    kept.map(({ cidr }) => cidr),
  );
  if (kept.length + listed.length > MAX_NETWORKS)
    return faults.add(['networks'], `would make more than ${MAX_NETWORKS} networks, which is the limit`);
  await db.network.deleteMany({ where: { id: { in: removed.map(({ id }) => id) } } });
  for (const network of removed) {
    report.compare('networks', { name: network.cidr, before: networkEntry(network) });
    record('networks', network, null);
    touch('leases', [network.id]);
  }

  const drafts = listed.map((item) => {
    const { was: _was, ...fields } = item.entry;
    return { path: item.path, before: pairing.rowOf(item), draft: patched(blankNetwork(fields.cidr), fields) };
  });
  const settled = [...kept, ...drafts.flatMap(({ before, draft }) => (before?.cidr === draft.cidr ? draft : []))];
  for (const { path, before, draft } of drafts) {
    const { cidr } = draft;
    const entries = { before: before && networkEntry(before), after: networkEntry({ ...draft, id: '' }) };
    if (!report.compare('networks', { name: cidr, path, ...entries, defaults: blankNetwork(cidr) })) continue;
    const moved = cidr !== before?.cidr;
    const sound = faults.passes(path, () => {
      if (before && moved) service.requireUnlinked(before, 'Its subnet follows the interface');
      checkDraft(draft, moved, settled);
    });
    if (!sound) {
      run.faulty.add(cidr);
      continue;
    }
    if (moved) settled.push(draft);
    const data = toColumns(draft);
    const row = await (before ? db.network.update({ where: { id: before.id }, data }) : db.network.create({ data }));
    record('networks', before ?? null, toStoredNetwork(row));
  }

  if (report.changes.length === 0) return;
  const present = new Set((await readNetworks(db)).map(({ id }) => id));
  for (const network of await service.addMissing(change))
    if (!present.has(network.id)) report.compare('networks', { name: network.cidr, after: networkEntry(network) });
}

/** Once it is known who will hold which address. */
export function checkRouters(
  { sections, stored, faults }: Run,
  holderOf: (address: string) => string | undefined,
): void {
  const routers = new Set(stored.networks.map(({ router }) => router));
  for (const {
    entry: { router },
    path,
  } of sections.networks ?? []) {
    const holder = router && !routers.has(router) && holderOf(router);
    if (holder) faults.addRefusal(path, routerIsReserved(router, holder));
  }
}
