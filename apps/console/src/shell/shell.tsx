'use client';

import clsx from 'clsx';
import { BookOpen } from 'lucide-react';
import Link from 'next/link';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { BrakeBanner } from '../brake/brake-banner.tsx';
import { LiveIndicator } from '../live/live-indicator.tsx';
import { OutageBanner } from '../outage/outage-banner.tsx';
import { PaletteButton } from '../palette/palette-button.tsx';
import { UploadTray } from '../uploads/upload-tray.tsx';
import { Account } from './account.tsx';
import { CONTENT_ID, useFocusOnNewPage } from './content-focus.ts';
import { useSections } from './sections.ts';
import { Wordmark } from './wordmark.tsx';

const TAB = 'flex h-8 shrink-0 items-center gap-2.5 rounded-md px-2 font-medium -outline-offset-2 lg:px-3';
const RESTING = 'text-muted hover:bg-subtle hover:text-ink';

/** On a phone the tabs scroll sideways, and the last ones start out of sight. */
function reveal(tab: HTMLElement | null): void {
  tab?.parentElement?.scrollTo({ left: tab.offsetLeft - (innerWidth - tab.offsetWidth) / 2 });
}

/** A sidebar on a wide screen; on a narrow one the same parts form a bar with tabs. */
export function Shell({ children }: { children: ReactNode }): ReactNode {
  const section = `/${usePathname().split('/')[1]}`;
  const sections = useSections();
  useFocusOnNewPage();
  return (
    <>
      <a
        href={`#${CONTENT_ID}`}
        className="fixed -top-12 left-2 z-50 rounded-md bg-raised px-3 py-2 focus:top-2 focus:shadow-float"
      >
        Skip to the content
      </a>
      <header className="grid grid-cols-[minmax(0,1fr)_auto_auto] border-b bg-surface lg:fixed lg:inset-y-0 lg:flex lg:w-58 lg:flex-col lg:border-r lg:border-b-0">
        <div className="flex h-12 items-center justify-between pr-2 pl-4 lg:h-16 lg:pr-4">
          <Link href="/" className="rounded-sm">
            <Wordmark />
          </Link>
          <LiveIndicator />
        </div>
        <PaletteButton />
        <nav
          aria-label="Sections"
          className="col-span-3 row-start-2 flex gap-0.5 overflow-x-auto px-2 pb-2 lg:flex-1 lg:flex-col"
        >
          {sections.map(({ href, label, icon: Icon }) => (
            <Link
              key={href}
              href={href}
              ref={href === section ? reveal : undefined}
              aria-current={href === section ? 'page' : undefined}
              className={clsx(TAB, href === section ? 'bg-fill' : RESTING)}
            >
              <Icon className="max-sm:hidden" />
              {label}
            </Link>
          ))}
          <a href="/reference" target="_blank" className={clsx(TAB, RESTING, 'lg:mt-auto')}>
            <BookOpen className="max-sm:hidden" />
            API reference
          </a>
        </nav>
        <Account />
      </header>
      {/* As wide as the window, so that nothing moves when a scroll bar comes or goes. */}
      <main id={CONTENT_ID} tabIndex={-1} className="outline-none lg:w-screen lg:pl-58">
        <div className="mx-auto flex max-w-7xl flex-col gap-4 p-4 pb-12 lg:px-8 lg:pt-6">
          <OutageBanner />
          <BrakeBanner />
          {children}
          <UploadTray />
        </div>
      </main>
    </>
  );
}
