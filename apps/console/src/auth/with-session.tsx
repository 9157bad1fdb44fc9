import type { Session } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { describeError } from '../api/client.ts';
import { useOutage } from '../outage/use-outage.ts';
import { Doorway } from '../shell/doorway.tsx';
import { TryAgain } from '../ui/loaded.tsx';
import { sessionQuery } from './session.ts';

/** Shows nothing until the session is known. What it wraps is therefore never prerendered, and may use `location`. */
export function WithSession({ children }: { children: (session: Session) => ReactNode }): ReactNode {
  const { data, error } = useQuery(sessionQuery);
  const outage = useOutage();
  if (data) return children(data);
  if (error) {
    return (
      <Doorway title="The console could not start" description={describeError(error)}>
        <TryAgain />
      </Doorway>
    );
  }
  if (!outage) return null;
  return (
    <Doorway title="Waiting for the database" description="Bootline cannot tell who you are without it.">
      {null}
    </Doorway>
  );
}
