import { setTimeout as sleep } from 'node:timers/promises';
import type { Download, Image } from '@bootline/contract/client';
import { Failure, UsageError } from '../errors.ts';
import type { Context } from '../remote/action.ts';
import { report } from '../remote/report.ts';
import { isUrl } from '../values.ts';
import { problemLines, standingOf } from './images.ts';
import { progressBar } from './progress.ts';
import { forgetUpload } from './unfinished.ts';
import { type LocalFile, localFile, upload } from './upload.ts';

const POLL_MS = 250;

interface AddFlags {
  name?: string;
  kernel?: string;
  initrd?: string[];
  cmdline?: string;
  sha256?: string;
  installer?: true;
  open?: true;
}

export async function add(context: Context<AddFlags>, source: string | undefined): Promise<void> {
  const { api, flags, connection } = context;
  const { name, kernel, initrd = [], cmdline, installer } = flags;
  const first = source ?? kernel;
  if (first === undefined || (source && kernel)) throw new UsageError('Give either a file or URL, or --kernel.');
  if (kernel && !name) throw new UsageError('--kernel needs --name.');
  if (!kernel && initrd.length > 0) throw new UsageError('--initrd needs --kernel.');
  if (flags.sha256 && !isUrl(first)) throw new UsageError('--sha256 checks a download, and this is not a URL.');

  // A mistyped path, or too weak a role, should show before gigabytes have been sent.
  const origins = [first, ...initrd].map((origin) => (isUrl(origin) ? origin : localFile(origin, connection.url)));
  const { user } = await api('GET /auth/session');
  const isPlainUpload = !kernel && !isUrl(first) && (cmdline ?? installer ?? flags.open) === undefined;
  if (user && user.role !== 'admin' && !(user.role === 'operator' && isPlainUpload)) {
    throw new Failure(
      `Adding this image needs the role ${isPlainUpload ? 'operator' : 'admin'}, and yours is ${user.role}.`,
    );
  }

  const ids: string[] = [];
  for (const origin of origins) ids.push(await store(context, origin));
  const [id, ...initrds] = ids;
  const settings = { name, cmdline, installer, access: flags.open && ('open' as const) };
  const image: Image = await api('POST /images', {
    body: kernel ? { ...settings, kind: 'linux', kernel: id, initrds } : { ...settings, source: id },
  });
  for (const origin of origins) if (typeof origin !== 'string') forgetUpload(origin.key);
  report(
    flags,
    image,
    `Added: ${standingOf(image)}`,
    ...(image.verdict ? [`  ${image.verdict}`] : []),
    ...problemLines(image),
  );
}

function store(context: Context<AddFlags>, origin: string | LocalFile): Promise<string> {
  return typeof origin === 'string' ? fetchThere(context, origin) : upload(context.connection, origin);
}

/** The server fetches it, so the bytes do not pass through this computer. */
async function fetchThere({ api, flags }: Context<AddFlags>, url: string): Promise<string> {
  let download: Download = await api('POST /downloads', { body: { url, sha256: flags.sha256, as: 'file' } });
  const bar = progressBar(download.url.split('/').at(-1) ?? '');
  try {
    while (download.state !== 'done' && download.state !== 'failed') {
      await sleep(POLL_MS);
      download = await api('GET /downloads/:id', { params: { id: download.id } });
      if (download.size) bar.update(download.bytes, download.size);
    }
  } finally {
    bar.stop();
  }
  if (download.state === 'failed' || !download.fileId) throw new Failure(download.error ?? 'The download failed.');
  return download.fileId;
}
