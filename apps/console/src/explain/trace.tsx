import type { TraceStep } from '@bootline/contract/client';
import { Check, Minus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { hasImagePage, imagePath } from '../navigation/paths.ts';
import { plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { TextLink } from '../ui/text-link.tsx';

/** A large library would otherwise bury the rest of the page under images that are not offered. */
const HIDDEN_SHOWN = 6;

interface TraceProps {
  steps: TraceStep[];
  /** The image to put first and point out. */
  marked: { imageId: string | null; label: string };
}

/** Why each image is offered or hidden. */
export function Trace({ steps, marked }: TraceProps): ReactNode {
  const rank = (step: TraceStep): number => Number(step.offered) + Number(step.imageId === marked.imageId);
  const [whole, setWhole] = useState(false);
  const ranked = steps.toSorted((a, b) => rank(b) - rank(a));
  const shown = whole ? ranked : ranked.slice(0, steps.filter(rank).length + HIDDEN_SHOWN);
  return (
    <ul className="@container divide-y">
      {shown.map((step) => (
        <li key={step.imageId} className="flex gap-2.5 px-4 py-2.5">
          {step.offered ? <Check className="mt-0.5 text-good" /> : <Minus className="mt-0.5 text-faint" />}
          <div className="min-w-0 flex-1 grid-cols-[14rem_minmax(0,1fr)] items-start gap-3 @2xl:grid">
            <p className="flex items-center gap-2">
              {hasImagePage(step.imageId) ? (
                <TextLink plain href={imagePath(step.imageId)} className="truncate font-medium">
                  {step.imageName}
                </TextLink>
              ) : (
                <span className="truncate font-medium">{step.imageName}</span>
              )}
              {step.imageId === marked.imageId && <Badge tone="accent">{marked.label}</Badge>}
            </p>
            <p className="wrap-anywhere text-muted">{step.message}</p>
          </div>
        </li>
      ))}
      {shown.length < steps.length && (
        <li className="p-1">
          <Button variant="quiet" onClick={() => setWhole(true)}>
            Show {plural(steps.length - shown.length, 'more hidden image')}
          </Button>
        </li>
      )}
    </ul>
  );
}
