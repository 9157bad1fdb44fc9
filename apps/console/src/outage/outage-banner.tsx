'use client';

import { useEffect, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { Callout } from '../ui/callout.tsx';
import { ASK_EVERY_MS } from './outage-store.ts';
import { useOutage } from './use-outage.ts';

export function OutageBanner(): ReactNode {
  const reason = useOutage();
  const away = reason !== undefined;
  useEffect(() => {
    if (!away) return;
    // A page may have nothing of its own to ask, and only an answer can end the outage here.
    const timer = setInterval(() => void api('GET /auth/session').catch(() => undefined), ASK_EVERY_MS);
    return () => clearInterval(timer);
  }, [away]);

  if (!away) return null;
  return (
    <section role="status" aria-label="Database" className="sticky top-2 z-20 w-full rounded-lg bg-surface shadow-card">
      <Callout tone="warn" title={reason}>
        Machines keep booting as they were last set up, but no new address is handed out. Nothing can be read or changed
        here for now. This page carries on by itself when the database is back.
      </Callout>
    </section>
  );
}
