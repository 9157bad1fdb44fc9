import type { Session } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useOutage } from '../outage/use-outage.ts';
import { Doorway } from '../shell/doorway.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { sessionQuery } from './session.ts';

/** Shows nothing until the session is known. What it wraps is therefore never prerendered, and may use `location`. */
export function WithSession({ children }: { children: (session: Session) => ReactNode }): ReactNode {
  const waiting = useOutage() && (
    <Doorway title="Waiting for the database" description="Bootline cannot tell who you are without it.">
      {null}
    </Doorway>
  );
  return (
    <Loaded query={useQuery(sessionQuery)} skeleton={waiting ?? null}>
      {children}
    </Loaded>
  );
}
