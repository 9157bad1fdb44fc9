import type { Problem } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { Callout } from './callout.tsx';

export function Problems({ problems }: { problems: Problem[] }): ReactNode {
  return problems.map(({ severity, message, line }, index) => (
    <Callout key={index} tone={severity === 'error' ? 'bad' : 'warn'}>
      {message}
      {line !== undefined && ` (line ${line})`}
    </Callout>
  ));
}
