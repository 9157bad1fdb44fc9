'use client';

import type { NodeHealth, ServerNode } from '@bootline/contract/client';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, PAGE_SIZE } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { useReadinessFaults } from '../networks/readiness.ts';
import { Badge, Dot } from '../ui/badge.tsx';
import { IconButton } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Code } from '../ui/code.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import type { Tone } from '../ui/tone.ts';

/** A node that dies announces nothing. */
const POLL_MS = 2000;

const HEALTH: Record<NodeHealth, { label: string; tone: Tone }> = {
  ok: { label: 'Healthy', tone: 'good' },
  degraded: { label: 'Degraded', tone: 'warn' },
  lagging: { label: 'Lagging', tone: 'warn' },
  silent: { label: 'Silent', tone: 'bad' },
  stopped: { label: 'Stopped', tone: 'neutral' },
};

const isGone = ({ health }: ServerNode): boolean => health === 'silent' || health === 'stopped';

const COLUMNS: Column<ServerNode>[] = [
  {
    heading: 'Node',
    cell: ({ id, name, self, workersOnly }) => (
      <Stacked below={workersOnly ? 'Workers only' : 'Console and workers'}>
        <span title={`Its id is ${id}`} className="truncate font-medium">
          {name}
        </span>
        {self && <span className="shrink-0 text-xs text-faint">this one</span>}
      </Stacked>
    ),
  },
  {
    heading: 'Health',
    width: 'w-28',
    cell: (node) => (
      <Stacked below={isGone(node) && <RelativeTime at={node.lastSeenAt} />}>
        <Badge tone={HEALTH[node.health].tone}>{HEALTH[node.health].label}</Badge>
      </Stacked>
    ),
  },
  {
    heading: 'Interfaces',
    from: 'medium',
    cell: ({ interfaces }) =>
      interfaces.map(({ name, address, mode }) => (
        <div key={`${name} ${address}`} className="truncate">
          {name} <code>{address}</code> <span className="text-muted">{mode}</span>
        </div>
      )),
  },
  { heading: 'Workers', width: 'w-52', from: 'medium', cell: (node) => !isGone(node) && <Workers node={node} /> },
  {
    heading: 'Version',
    width: 'w-32',
    from: 'medium',
    cell: ({ version, revision }) => <Stacked below={`revision ${revision}`}>{version}</Stacked>,
  },
  {
    heading: 'Forget',
    head: <span className="sr-only">Forget</span>,
    width: 'w-14',
    cell: (node) => isGone(node) && <Forget node={node} />,
  },
];

function Workers({ node: { workers, jobs } }: { node: ServerNode }): ReactNode {
  return (
    <Stacked below={jobs.length > 0 && `Runs ${jobs.join(', ')}`}>
      <span className="flex flex-wrap gap-x-3">
        {workers.map(({ name, state, lastError }) => (
          <span key={name} title={lastError ?? undefined} className="flex items-center gap-1.5">
            <Dot tone={state === 'running' ? 'good' : 'bad'} />
            {name.toUpperCase()}
            <span className={state === 'running' ? 'sr-only' : undefined}>{state}</span>
          </span>
        ))}
      </span>
    </Stacked>
  );
}

function Forget({ node: { id, name } }: { node: ServerNode }): ReactNode {
  const forget = useChange({
    resource: 'nodes',
    send: () => api('DELETE /nodes/:id', { params: { id } }),
    done: () => `Forgot ${name}`,
  });
  if (!useHasRole('admin')) return null;
  return (
    <Dialog
      title={`Forget ${name}?`}
      description="Library images that only it had are gone, and its addresses may be leased. Its boots stay. If it starts again, it joins anew."
      trigger={<IconButton icon={Trash2} label={`Forget ${name}`} />}
    >
      <DialogForm submitLabel="Forget node" variant="danger" onSubmit={() => forget.mutateAsync()} />
    </Dialog>
  );
}

export function NodesPage(): ReactNode {
  const cursor = useUrlParameter('cursor');
  const nodes = useQuery({
    queryKey: ['nodes', cursor],
    queryFn: ({ signal }) => api('GET /nodes', { query: { cursor, limit: PAGE_SIZE }, signal }),
    placeholderData: keepPreviousData,
    refetchInterval: POLL_MS,
  });
  const faults = useReadinessFaults().data?.checks.filter(({ code }) => code === 'nodes') ?? [];
  return (
    <>
      <PageHeader title="Nodes" description="The servers that share this database, and how each is doing." />
      {faults.map(({ message, fix }) => (
        <Callout key={message} tone="warn">
          {message} {fix}
        </Callout>
      ))}
      <Card>
        <Table label="Nodes" query={nodes} columns={COLUMNS} empty={<CardNote>There are no more nodes.</CardNote>} />
      </Card>
      <Pager query={nodes} />
      {!cursor && nodes.data?.items.length === 1 && (
        <Callout tone="neutral">
          This is the only node. For a second, start Bootline on another host with the same <Code>DATABASE_URL</Code> of
          a PostgreSQL server, and the same <Code>BOOTLINE_SECRET_KEY</Code>.
        </Callout>
      )}
    </>
  );
}
