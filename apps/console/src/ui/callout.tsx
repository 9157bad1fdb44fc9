import clsx from 'clsx';
import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { TONE_TEXT, TONE_WASH, type Tone } from './tone.ts';

const ICONS = { neutral: Info, accent: Info, good: CircleCheck, warn: TriangleAlert, bad: CircleAlert };

/** Sits beside the first line of some text. */
export function ToneIcon({ tone }: { tone: Tone }): ReactNode {
  const Icon = ICONS[tone];
  return <Icon className={clsx('mt-0.5', TONE_TEXT[tone])} />;
}

interface CalloutProps {
  tone: Tone;
  title?: string;
  /** A button that deals with it. */
  action?: ReactNode;
  children: ReactNode;
}

export function Callout({ tone, title, action, children }: CalloutProps): ReactNode {
  return (
    <div role={tone === 'bad' ? 'alert' : 'note'} className={clsx('flex gap-2.5 rounded-lg p-3', TONE_WASH[tone])}>
      <ToneIcon tone={tone} />
      <div className="flex min-w-0 flex-1 flex-wrap items-center gap-x-4 gap-y-2">
        <div className="min-w-0 flex-1 basis-64 space-y-1 wrap-anywhere">
          {title && <p className="font-semibold">{title}</p>}
          <div className="[&_a]:underline">{children}</div>
        </div>
        {action}
      </div>
    </div>
  );
}
