import type { Entitlement, Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { Badge } from '../ui/badge.tsx';
import { describeRule } from './rule-words.ts';

export function RuleSummary({ rule, images }: { rule: Entitlement; images: Image[] }): ReactNode {
  const nameOf = (id: string): string => {
    const image = images.find((candidate) => candidate.id === id);
    return image ? `“${image.name}”` : 'a forgotten image';
  };
  return (
    <div className="min-w-0 flex-1">
      <p className="flex items-center gap-2">
        <span className="truncate font-medium">{rule.name}</span>
        {rule.effect === 'allow' ? <Badge tone="good">Allow</Badge> : <Badge tone="bad">Deny</Badge>}
      </p>
      <p className="mt-0.5 wrap-anywhere text-muted">{describeRule(rule, nameOf)}</p>
    </div>
  );
}
