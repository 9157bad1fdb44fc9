import type { ExplainRequest } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { Callout } from '../ui/callout.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Trace } from './trace.tsx';

/** What a machine would boot now, and why. It follows changes to images and rules. */
export function Explanation(body: ExplainRequest): ReactNode {
  const explanation = useQuery({
    queryKey: ['explain', body],
    queryFn: ({ signal }) => api('POST /explain', { body, signal }),
  });
  return (
    <Loaded query={explanation}>
      {({ offers, summary, trace, defaultImageId }) => (
        <>
          <div className="border-b p-4 last:border-b-0">
            {offers.length > 0 && defaultImageId === null ? (
              <Callout tone="neutral" title="Its default is its own disk">
                {summary}
              </Callout>
            ) : (
              <Callout tone={offers.length > 0 ? 'good' : 'warn'}>{summary}</Callout>
            )}
          </div>
          {trace.length > 0 && <Trace steps={trace} marked={{ imageId: defaultImageId, label: 'Default' }} />}
        </>
      )}
    </Loaded>
  );
}
