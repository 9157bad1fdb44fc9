'use client';

import { useQuery } from '@tanstack/react-query';
import { Suspense, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { DownloadLink } from '../ui/button.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { BackLink, PageHeader } from '../ui/page.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { routesOf, type ApiDocument } from './document.ts';
import { FieldRow } from './fields.tsx';
import { RouteEntry } from './route-entry.tsx';

/** Open to anyone, like the document that it shows. */
export function ReferencePage(): ReactNode {
  const query = useQuery({
    queryKey: ['reference'],
    queryFn: async ({ signal }) => (await api('GET /openapi.json', { signal })) as unknown as ApiDocument,
  });
  return (
    <main className="mx-auto flex max-w-5xl flex-col gap-4 p-4 sm:p-6">
      <BackLink href="/" label="Console" />
      <PageHeader
        title="API reference"
        description={query.data?.info.description}
        actions={<DownloadLink href="/api/v1/openapi.json">OpenAPI document</DownloadLink>}
      />
      <Suspense>
        <Loaded query={query}>{(document) => <Reference document={document} />}</Loaded>
      </Suspense>
    </main>
  );
}

function Reference({ document }: { document: ApiDocument }): ReactNode {
  const words = (useUrlParameter('q') ?? '').toLowerCase().split(/\s+/);
  const isWanted = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
  const routes = routesOf(document).filter(({ method, path, summary }) => isWanted(`${method} ${path} ${summary}`));
  const tags = new Set([...document.tags.map(({ name }) => name), ...routes.flatMap((route) => route.tags)]);
  const socket = document['x-socket-io'];
  const events = Object.entries(socket.events).filter(([name, { summary }]) =>
    isWanted(`socket.io events ${name} ${summary}`),
  );
  return (
    <>
      <div className="flex">
        <SearchBox label="Search routes" placeholder="Method, path or purpose" />
      </div>
      {[...tags].map((tag) => {
        const own = routes.filter((route) => route.tags.includes(tag));
        if (own.length === 0) return null;
        return (
          <Card key={tag} title={tag}>
            <div className="divide-y *:px-3">
              {own.map((route) => (
                <RouteEntry key={route.operationId} route={route} document={document} />
              ))}
            </div>
          </Card>
        );
      })}
      {events.length > 0 && (
        <Card title="socket.io events" note={socket.path}>
          <CardNote>{socket.description}</CardNote>
          <div className="divide-y border-t *:px-3">
            {events.map(([name, { role, summary, payload }]) => (
              <FieldRow key={name} name={name} schema={payload} note={role} description={summary} document={document} />
            ))}
          </div>
        </Card>
      )}
      {routes.length + events.length === 0 && <CardNote>Nothing matches. Try fewer words.</CardNote>}
    </>
  );
}
