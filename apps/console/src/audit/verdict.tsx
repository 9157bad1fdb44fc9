import type { AuditVerdict } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { formatCount } from '../text/format.ts';
import { ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { entryPath } from './audit-paths.ts';

export function Verdict({ verdict: { fault, entries, head } }: { verdict: AuditVerdict }): ReactNode {
  if (fault) {
    const altered = fault.kind === 'altered' && fault.entryId;
    return (
      <Callout
        tone="bad"
        title="The log has been tampered with"
        action={altered && <ButtonLink href={entryPath(altered)}>Show the entry</ButtonLink>}
      >
        {fault.message} Compare it with a backup or an export, and check who can reach the database.
      </Callout>
    );
  }
  return (
    <Callout tone="good" title={`The chain is intact, up to entry ${formatCount(entries)}`}>
      Keep its head away from this server. With it, <code>bootline audit verify --head</code> can later show that
      nothing was cut off or rewritten.
      <code className="mt-1 block select-all">{head}</code>
    </Callout>
  );
}
