import type { ReactNode } from 'react';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Card, CardNote } from '../ui/card.tsx';
import { Pager } from '../ui/pager.tsx';
import { BootTable } from './boot-table.tsx';
import { useBoots } from './queries.ts';

const ROWS = 10;

/** The boots of one machine or one image, on that one's page. */
export function BootHistory({
  of,
  empty,
}: {
  of: { machineId: string } | { imageId: string };
  empty: string;
}): ReactNode {
  const boots = useBoots({ ...of, limit: ROWS, cursor: useUrlParameter('cursor') });
  return (
    <>
      <Card title="Boots">
        <BootTable label="Boots" query={boots} empty={<CardNote>{empty}</CardNote>} />
      </Card>
      <Pager query={boots} />
    </>
  );
}
