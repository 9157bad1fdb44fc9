import type { ReactNode } from 'react';
import { OutageBanner } from '../outage/outage-banner.tsx';
import { Wordmark } from './wordmark.tsx';

/** The frame of the pages that stand outside the console, such as signing in. */
export function Doorway(props: { title: string; description: ReactNode; children: ReactNode }): ReactNode {
  return (
    <main className="mx-auto flex max-w-104 flex-col items-center gap-6 px-4 pt-[14vh] pb-8">
      <Wordmark />
      <OutageBanner />
      <div className="flex w-full flex-col gap-5 rounded-xl border bg-surface p-6 shadow-card sm:p-8">
        <header>
          <h1 className="text-xl font-semibold tracking-tight">{props.title}</h1>
          <p className="mt-1 text-muted">{props.description}</p>
        </header>
        {props.children}
      </div>
    </main>
  );
}
