'use client';

import clsx from 'clsx';
import { FileUp, Upload } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { useHasRole } from '../auth/session.ts';
import { Picker } from '../files/picker.tsx';
import { ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { PageHeader } from '../ui/page.tsx';
import { useWindowDrop } from '../uploads/use-window-drop.ts';
import { Review, type Chosen } from './review.tsx';
import { SourcesCard } from './sources-card.tsx';

const MOST_MEBIBYTES = 64;

export function ImportPage(): ReactNode {
  return (
    <>
      <PageHeader
        title="Import"
        description="Bring machines from a spreadsheet, or from the server that Bootline replaces."
      />
      {useHasRole('operator') ? <Importer /> : <SourcesCard />}
    </>
  );
}

function Importer(): ReactNode {
  const [chosen, setChosen] = useState<Chosen>();
  const [done, setDone] = useState<string>();
  const picks = useRef(0);

  const pick = ([file, second]: File[]): void => {
    if (!file) return;
    if (second) return void toast.error('Import one file at a time.');
    if (file.size > MOST_MEBIBYTES * 2 ** 20)
      return void toast.error(`${file.name} is over the limit of ${MOST_MEBIBYTES} MiB. Split it into several.`);
    // A copy, so that what is imported is what was shown, even if the file is saved again meanwhile.
    file.arrayBuffer().then(
      (bytes) => {
        setDone(undefined);
        setChosen({ id: `${Date.now()}-${++picks.current}`, name: file.name, bytes: new Blob([bytes]) });
      },
      () => toast.error(`${file.name} could not be read. If it is a folder, choose a zip or a tar of it.`),
    );
  };
  const dragging = useWindowDrop(({ files }) => pick([...files]));
  const close = (summary?: string): void => {
    setChosen(undefined);
    setDone(summary);
  };

  if (chosen) return <Review key={chosen.id} chosen={chosen} onClose={close} />;
  return (
    <>
      {done && (
        <Callout tone="good" action={<ButtonLink href="/machines">See the machines</ButtonLink>}>
          <span role="status">{done}</span>
        </Callout>
      )}
      <div
        className={clsx(
          'rounded-lg border border-dashed transition',
          dragging ? 'border-accent bg-accent-soft' : 'border-line-strong',
        )}
      >
        <EmptyState
          icon={FileUp}
          title="Drop a file anywhere on this page"
          action={
            <Picker variant="primary" icon={Upload} label="File to import" onPick={pick}>
              Choose a file
            </Picker>
          }
        >
          CSV or Excel; a file of ISC dhcpd, dnsmasq, Kea, Smee, pybootd or PXELINUX; bootptab, ethers or ndb; or a
          zipped Matchbox folder. You see every change before it is made.
        </EmptyState>
      </div>
      <SourcesCard />
    </>
  );
}
