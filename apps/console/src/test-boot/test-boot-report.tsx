import type { TestBootResult } from '@bootline/contract/client';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeError } from '../api/client.ts';
import { bootPath } from '../navigation/paths.ts';
import { formatDuration } from '../text/format.ts';
import { IconButton } from '../ui/button.tsx';
import { Callout, ToneIcon } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { TextLink } from '../ui/text-link.tsx';
import type { TestBoot } from './use-test-boot.ts';

/** The last test boot as the played machine saw it, with a link to the server's side of it. */
export function TestBootReport({ testBoot }: { testBoot: TestBoot }): ReactNode {
  const { data: result, error } = testBoot;
  if (testBoot.isIdle) return null;

  const failure = error ? describeError(error) : result?.error;
  const outcome = result?.ok ? 'Test boot passed' : 'Test boot failed';
  return (
    <div aria-live="polite">
      <Card
        title={testBoot.isPending ? 'Playing a test boot…' : outcome}
        note={result && `as ${result.model}`}
        action={
          !testBoot.isPending && (
            <>
              {result?.bootId && (
                <TextLink href={bootPath(result.bootId)} className="shrink-0">
                  See the boot
                </TextLink>
              )}
              <IconButton icon={X} label="Dismiss" className="-mr-2" onClick={testBoot.reset} />
            </>
          )
        }
      >
        {testBoot.isPending ? (
          <SkeletonLines lines={5} />
        ) : (
          <div className="flex flex-col gap-3 px-4 py-3">
            {result && result.steps.length > 0 && <Steps steps={result.steps} />}
            {failure && !result?.steps.some((step) => step.summary === failure) && (
              <Callout tone="bad">{failure}</Callout>
            )}
          </div>
        )}
      </Card>
    </div>
  );
}

function Steps({ steps }: { steps: TestBootResult['steps'] }): ReactNode {
  return (
    <ol className="space-y-1.5">
      {steps.map((step, index) => (
        <li key={index} className="flex gap-2.5">
          <ToneIcon tone={step.ok ? 'good' : 'bad'} />
          <span className="flex min-w-0 flex-1 gap-x-2 max-sm:flex-col">
            <span className="w-14 shrink-0 pt-0.5 text-xs font-medium uppercase">{step.step}</span>
            <span className="wrap-anywhere text-muted">{step.summary}</span>
          </span>
          <span className="shrink-0 pt-0.5 text-xs text-faint tabular-nums">{formatDuration(step.milliseconds)}</span>
        </li>
      ))}
    </ol>
  );
}
