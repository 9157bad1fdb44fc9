import type { Entitlement, Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useAllNetworks } from '../networks/queries.ts';
import { Badge } from '../ui/badge.tsx';
import { describeRule } from './rule-words.ts';

export function RuleSummary({ rule, images }: { rule: Entitlement; images: Image[] }): ReactNode {
  const nameOf = (id: string): string => {
    const image = images.find((candidate) => candidate.id === id);
    return image ? `“${image.name}”` : 'a forgotten image';
  };
  const networks = useAllNetworks().data;
  const networkNameOf = (id: string): string =>
    networks ? (networks.find((network) => network.id === id)?.name ?? 'a removed network') : '…';
  return (
    <div className="min-w-0 flex-1">
      <p className="flex items-center gap-2">
        <span className="truncate font-medium">{rule.name}</span>
        {rule.effect === 'allow' ? <Badge tone="good">Allow</Badge> : <Badge tone="bad">Deny</Badge>}
      </p>
      <p className="mt-0.5 wrap-anywhere text-muted">{describeRule(rule, nameOf, networkNameOf)}</p>
    </div>
  );
}
