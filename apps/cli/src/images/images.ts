import type { Image, ImagePatch } from '@bootline/contract/client';
import { printJson, printLines } from '../output.ts';
import type { Context } from '../remote/action.ts';
import { reportDryRun } from '../remote/impact.ts';
import { findImage } from '../remote/naming.ts';
import { everyPage } from '../remote/pages.ts';
import { report, reportList } from '../remote/report.ts';
import { byteSize, localTime, printFields } from '../remote/table.ts';

type Change = Context<{ dryRun?: true }>;

function stateOf({ gone, enabled, problems }: Image): string {
  if (gone) return 'gone';
  if (!enabled) return 'disabled';
  return problems.some(({ severity }) => severity === 'error') ? 'broken' : 'enabled';
}

const kindOf = ({ kind, installer }: Image): string => (installer ? `${kind} installer` : kind);

export const standingOf = (image: Image): string => `"${image.name}" is ${stateOf(image)} and ${image.access}.`;
export const problemLines = ({ problems }: Image): string[] =>
  problems.map(({ severity, message }) => `  ${severity}: ${message}`);

export async function list({ api, flags }: Context<{ search?: string }>): Promise<void> {
  reportList(flags, await everyPage((page) => api('GET /images', { query: { ...page, q: flags.search } })), {
    headings: ['NAME', 'KIND', 'STATE', 'ACCESS', 'VERSION', 'SIZE', 'PROBLEMS'],
    row: (image) => [
      ...[image.name, kindOf(image), stateOf(image), image.access, image.version],
      ...[byteSize(image.bytes), image.problems.length || null],
    ],
    ifEmpty: flags.search ? 'No image fits.' : 'There are no images. Add one with "bootline images add".',
  });
}

export async function show({ api, flags }: Context, name: string): Promise<void> {
  const image = await findImage(api, name);
  if (flags.json) return printJson(image);
  printLines(standingOf(image));
  printFields([
    ['Id', image.id],
    ['Kind', kindOf(image)],
    ['Recognised as', image.verdict],
    ['Version', image.version],
    ['Size', byteSize(image.bytes)],
    ['Firmware', image.fits.join(', ')],
    ['Models', image.nbi && (image.nbi.models.join(' ') || 'every model')],
    ['Bundle', image.library && `${image.library.path} in ${image.library.root}`],
    ['Command line', image.cmdline?.replace(/\s+/g, ' ')],
    ['Script', image.url],
    ['Files', image.files.length > 20 ? image.files.length : image.files.map(({ path }) => path).join(' ')],
    ['Added', localTime(image.createdAt)],
  ]);
  printLines(...problemLines(image));
}

export function changing(body: ImagePatch): (context: Change, name: string) => Promise<void> {
  return async ({ api, flags }, name) => {
    const request = { params: { id: (await findImage(api, name)).id }, body };
    if (flags.dryRun) return reportDryRun(flags, await api.preview('PATCH /images/:id', request));
    const image = await api('PATCH /images/:id', request);
    report(flags, image, standingOf(image));
  };
}

export async function remove({ api, flags }: Change, name: string): Promise<void> {
  const image = await findImage(api, name);
  const request = { params: { id: image.id } };
  if (flags.dryRun) return reportDryRun(flags, await api.preview('DELETE /images/:id', request));
  await api('DELETE /images/:id', request);
  report(flags, image, `Removed "${image.name}".`);
}
