import { LoaderCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import { ToneIcon } from '../ui/callout.tsx';
import { Meter } from '../ui/meter.tsx';
import type { Tone } from '../ui/tone.ts';

interface TransferRowProps {
  name: string;
  /** Left out while it is at work. */
  tone?: Tone;
  share?: number;
  actions?: ReactNode;
  children: ReactNode;
}

/** One upload, or one import from a URL. */
export function TransferRow({ name, tone, share, actions, children }: TransferRowProps): ReactNode {
  return (
    <li className="flex items-start gap-2.5 border-t py-3 pr-2 pl-4 first:border-t-0">
      {tone ? <ToneIcon tone={tone} /> : <LoaderCircle className="mt-0.5 animate-spin text-accent" />}
      <div className="min-w-0 flex-1">
        <p title={name} className="truncate font-medium">
          {name}
        </p>
        {share !== undefined && <Meter role="progressbar" label={name} share={share} className="my-1.5" />}
        <p role={tone === 'bad' ? 'alert' : undefined} className="wrap-anywhere text-muted tabular-nums">
          {children}
        </p>
      </div>
      <div className="-my-1.5 flex min-w-8">{actions}</div>
    </li>
  );
}
