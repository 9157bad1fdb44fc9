import type { Image, Problem } from '@bootline/contract/client';
import { Globe, Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useHasRole } from '../auth/session.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Fact } from '../ui/facts.tsx';
import { FullTime } from '../ui/relative-time.tsx';
import { Switch } from '../ui/switch.tsx';

export function firstError(image: Image): Problem | undefined {
  return image.problems.find((problem) => problem.severity === 'error');
}

export function VerdictBadge({ image }: { image: Image }): ReactNode {
  if (firstError(image)) return <Badge tone="bad">Broken</Badge>;
  if (!image.enabled) return <Badge>Off</Badge>;
  if (image.problems.length > 0) return <Badge tone="warn">{plural(image.problems.length, 'warning')}</Badge>;
  return <Badge tone="good">Ready</Badge>;
}

export function AccessLabel({ image }: { image: Image }): ReactNode {
  const open = image.access === 'open';
  return (
    <span className="flex items-center gap-1.5 text-muted">
      {open ? <Globe className="size-3.5" /> : <Lock className="size-3.5" />}
      {open ? 'Open' : 'Restricted'}
    </span>
  );
}

export function LastUsedFact({ image: { lastUsedAt } }: { image: Image }): ReactNode {
  return <Fact label="Last used">{lastUsedAt ? <FullTime at={lastUsedAt} /> : 'Never'}</Fact>;
}

export function EnabledSwitch({ image }: { image: Image }): ReactNode {
  const change = useGatedChange('images');
  const setEnabled = (enabled: boolean): void =>
    change.attempt(
      'PATCH /images/:id',
      { ...ifUnchanged(image), body: { enabled } },
      `Switched ${image.name} ${enabled ? 'on' : 'off'}`,
    );
  return (
    <>
      <Switch
        label={`${image.name} enabled`}
        checked={image.enabled}
        disabled={!useHasRole('admin')}
        onChange={setEnabled}
      />
      {change.dialog}
    </>
  );
}
