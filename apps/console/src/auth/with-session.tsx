import type { Session } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Loaded } from '../ui/loaded.tsx';
import { sessionQuery } from './session.ts';

/** Shows nothing until the session is known. What it wraps is therefore never prerendered, and may use `location`. */
export function WithSession({ children }: { children: (session: Session) => ReactNode }): ReactNode {
  return (
    <Loaded query={useQuery(sessionQuery)} skeleton={null}>
      {children}
    </Loaded>
  );
}
