import type { NewVersion, Problem, TreeFile } from '@bootline/contract/client';
import type { QueryClient } from '@tanstack/react-query';
import { api, describeError, refusal } from '../api/client.ts';
import { AFFECTED_BY } from '../api/resources.ts';
import { upload } from '../files/upload.ts';
import { currentJobs, isRunning, putJob, type JobState } from './jobs.ts';
import { Pace } from './pace.ts';
import { sendResumably, type Transfer } from './resumable.ts';
import { sizeOf, type PathedFile, type Source } from './sources.ts';
import { forgetUnfinished, keyOf } from './unfinished.ts';

const MOST_FOLDER_FILES = 5000;

/** The image that gets a new version. Without one, a new image is made. */
export type Target = { id: string; name: string } | undefined;

/** Uploads a source and has it read, reporting to the tray. Neither a new image nor a new version boots anywhere yet. */
export async function importSource(client: QueryClient, source: Source, target: Target): Promise<void> {
  const size = sizeOf(source);
  const key = 'file' in source ? keyOf(source.file) : `${size}.${source.name}/`;
  if (currentJobs().some((job) => job.key === key && isRunning(job))) return;

  const stopper = new AbortController();
  const { signal } = stopper;
  const report = (state: JobState): void => {
    if (!signal.aborted) putJob({ key, name: source.name, size, state, stop: () => stopper.abort() });
  };
  const pace = new Pace();
  let bytes = 0;
  const transfer: Transfer = {
    signal,
    onProgress: (sent) => {
      bytes = sent;
      report({ step: 'sending', bytes, speed: pace.measure(bytes, performance.now()) });
    },
    onInterrupted: () => report({ step: 'interrupted', bytes }),
  };

  report({ step: 'sending', bytes });
  try {
    const body =
      'file' in source
        ? { source: await sendResumably(source.file, transfer) }
        : { folder: await sendFolder(source.folder, transfer) };
    report({ step: 'reading' });
    const outcome = await read(body, target);
    forgetUnfinished(key);
    report(outcome);
    for (const topic of AFFECTED_BY.images) void client.invalidateQueries({ queryKey: [topic] });
  } catch (error) {
    const retry = (): void => void importSource(client, source, target);
    report({ step: 'failed', error: describeError(error as Error), retry });
    // A folder's other files would otherwise go on, and hide the error with their progress.
    stopper.abort();
  }
}

function sendFolder(files: PathedFile[], { signal, onProgress }: Transfer): Promise<TreeFile[]> {
  if (files.length === 0) throw refusal('This folder is empty.');
  if (files.length > MOST_FOLDER_FILES) throw refusal('This folder holds over 5,000 files. Upload it as a zip or tar.');
  let total = 0;
  const send = async ({ path, file }: PathedFile): Promise<TreeFile> => {
    let counted = 0;
    const count = (sent: number): void => {
      total += sent - counted;
      counted = sent;
      onProgress(total);
    };
    return { path, fileId: (await upload(file, { signal, onProgress: count })).id };
  };
  return Promise.all(files.map(send));
}

async function read(body: Pick<NewVersion, 'source' | 'folder'>, target: Target): Promise<JobState> {
  if (!target) {
    const { id, name, verdict, problems } = await api('POST /images', { body });
    return { step: 'done', imageId: id, link: name, verdict, problem: errorIn(problems) };
  }
  const { number, verdict, problems } = await api('POST /images/:id/versions', { params: { id: target.id }, body });
  const link = `version ${number} of ${target.name}`;
  return { step: 'done', imageId: target.id, link, verdict, problem: errorIn(problems) };
}

function errorIn(problems: Problem[]): string | undefined {
  return problems.find(({ severity }) => severity === 'error')?.message;
}
