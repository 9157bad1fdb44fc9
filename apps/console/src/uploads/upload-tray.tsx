import { RotateCw, X } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { imagePath } from '../navigation/paths.ts';
import { formatBytes } from '../text/format.ts';
import { IconButton } from '../ui/button.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { isRunning, removeJob, useJobs, type Job } from './jobs.ts';
import { describeProgress } from './pace.ts';
import { TransferRow } from './transfer-row.tsx';

/** Sticks to the foot of the window, unless the page has a bar there. It keeps its own room, and so hides nothing. */
export function UploadTray(): ReactNode {
  const jobs = useJobs();
  const running = jobs.some(isRunning);
  useEffect(() => {
    if (!running) return undefined;
    const askFirst = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', askFirst);
    return () => removeEventListener('beforeunload', askFirst);
  }, [running]);

  if (jobs.length === 0) return null;
  return (
    <section
      aria-label="Uploads"
      className="sticky bottom-4 z-30 rounded-lg border bg-raised shadow-float [.sticky~&]:static"
    >
      <ul className="max-h-[35vh] overflow-y-auto">
        {jobs.map((job) => (
          <JobRow key={job.key} job={job} />
        ))}
      </ul>
    </section>
  );
}

function JobRow({ job }: { job: Job }): ReactNode {
  const { name, size, state } = job;
  const remove = (verb: string): ReactNode => (
    <IconButton icon={X} label={`${verb} ${name}`} onClick={() => removeJob(job)} />
  );
  switch (state.step) {
    case 'unfinished':
      return (
        <TransferRow name={name} tone="warn" actions={remove('Discard')}>
          This upload of {formatBytes(size)} is unfinished. Drop the same file again, and it goes on where it stopped.
        </TransferRow>
      );
    case 'sending':
    case 'interrupted':
      return (
        <TransferRow name={name} share={state.bytes / (size || 1)} actions={remove('Cancel')}>
          {describeProgress(state.bytes, size, state.speed)}
          {state.step === 'interrupted' && <span className="text-warn"> · Connection lost. Trying again…</span>}
        </TransferRow>
      );
    case 'reading':
      return <TransferRow name={name}>Reading…</TransferRow>;
    case 'done':
      return (
        <TransferRow name={name} tone={state.problem ? 'bad' : 'good'} actions={remove('Dismiss')}>
          {state.verdict} {state.problem}
          <TextLink
            href={imagePath(state.imageId)}
            onClick={() => removeJob(job)}
            className="block w-fit font-medium normal-nums"
          >
            Open {state.link}
          </TextLink>
        </TransferRow>
      );
    case 'failed': {
      const actions = (
        <>
          <IconButton icon={RotateCw} label={`Try ${name} again`} onClick={state.retry} />
          {remove('Dismiss')}
        </>
      );
      return (
        <TransferRow name={name} tone="bad" actions={actions}>
          {state.error}
        </TransferRow>
      );
    }
  }
}
