'use client';

import { skipToken, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Card } from '../ui/card.tsx';
import { DetailPage, PageHeader } from '../ui/page.tsx';
import { EntryDetails } from './entry-list.tsx';
import { sentenceText } from './sentences.ts';

export function EntryPage(): ReactNode {
  const id = useUrlParameter('id');
  const query = useQuery({
    queryKey: ['audit', 'one', id],
    queryFn: id ? ({ signal }) => api('GET /audit/:id', { params: { id }, signal }) : skipToken,
  });
  return (
    <DetailPage list={{ href: '/audit', label: 'Audit' }} id={id} query={query}>
      {(entry) => (
        <>
          <PageHeader
            title={sentenceText(entry)}
            description={entry.tokenName && `With the token ${entry.tokenName}.`}
          />
          <Card className="p-4">
            <EntryDetails entry={entry} />
          </Card>
        </>
      )}
    </DetailPage>
  );
}
