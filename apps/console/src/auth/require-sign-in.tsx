'use client';

import type { ReactNode } from 'react';
import { signInPath } from '../navigation/paths.ts';
import { Redirect } from './redirect.tsx';
import { WithSession } from './with-session.tsx';

export function RequireSignIn({ children }: { children: ReactNode }): ReactNode {
  return (
    <WithSession>
      {({ user, needsSetup }) =>
        user ? children : <Redirect to={needsSetup ? '/setup' : signInPath(location.pathname + location.search)} />
      }
    </WithSession>
  );
}
