import type { Entitlement, Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { LARGEST_PAGE } from '../api/client.ts';
import { useEntitlements } from '../entitlements/queries.ts';
import { RuleSummary } from '../entitlements/rule-summary.tsx';
import { RULES_PATH } from '../navigation/paths.ts';
import { Callout } from '../ui/callout.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { firstError } from './image-status.tsx';
import { useAllImages } from './queries.ts';

export function WhoCanBoot({ image }: { image: Image }): ReactNode {
  const rules = useEntitlements({ imageId: image.id, limit: LARGEST_PAGE });
  const images = useAllImages().data ?? [image];
  return (
    <Card title="Who can boot it" action={<TextLink href={RULES_PATH}>All rules</TextLink>}>
      <Loaded query={rules} skeleton={<SkeletonLines lines={1} />}>
        {({ items }) => (
          <>
            <CardNote>{audienceOf(image, items)}</CardNote>
            <ul>
              {items.map((rule) => (
                <li key={rule.id} className="border-t px-4 py-3">
                  <RuleSummary rule={rule} images={images} />
                </li>
              ))}
            </ul>
          </>
        )}
      </Loaded>
    </Card>
  );
}

/** A new image looks ready, and yet no machine is offered it. */
export function UnassignedNotice({ image }: { image: Image }): ReactNode {
  const rules = useEntitlements({ imageId: image.id, limit: LARGEST_PAGE }).data?.items;
  if (!rules || image.access === 'open' || firstError(image) || rules.some(({ effect }) => effect === 'allow'))
    return null;
  return (
    <Callout tone="accent" title="No machine boots this image yet">
      It is restricted, and no rule allows it. Assign it to machines, or make it open to every machine that it fits.
    </Callout>
  );
}

function audienceOf(image: Image, rules: Entitlement[]): string {
  if (firstError(image)) return 'Nobody, until its problem is fixed.';
  if (!image.enabled) return 'Nobody, while it is switched off.';
  if (image.access === 'open') return 'Every machine that it fits, unless a rule denies it.';
  if (rules.some((rule) => rule.effect === 'allow')) return 'Only machines that a rule allows and none denies.';
  return 'Nobody yet. Assign it to machines, or make it open.';
}
