import { describeSize } from '@bootline/media';
import { counted } from '../common/words.ts';
import { type Finding, orPassed } from '../readiness/finding.ts';
import type { SharedFiles } from './shared-files.ts';
import type { StoreError } from './store-error.ts';
import type { KnownFile, StoreSync } from './store-sync.ts';

const code = 'store';
const MAX_LISTED = 10;

const filesIn = (files: KnownFile[]): string =>
  `${counted(files.length, 'file')} (${describeSize(files.reduce((sum, { size }) => sum + size, 0))})`;

export function checkStore({ url, cache }: SharedFiles, sync: StoreSync, fault: StoreError | undefined): Finding[] {
  const uncached = sync.needed.filter(({ sha256 }) => !cache.has(sha256));
  const lacks = `This node has yet to fetch ${filesIn(uncached)} for its enabled images and loaders.`;
  if (fault) {
    const { message, fix } = fault.advice;
    const effect = `Uploads are refused, and cached files are still served. ${uncached.length > 0 ? lacks : ''}`;
    return [{ code, level: 'warning', message: `${message} ${effect}`.trim(), fix }];
  }

  const findings = [...sync.failures.values()]
    .slice(0, MAX_LISTED)
    .map(({ error }): Finding => ({ code, level: 'warning', ...error.advice }));
  const absent = [...sync.absent.values()];
  const here = absent.filter(({ onThisNode }) => onThisNode);
  const lost = absent.filter(({ onThisNode }) => !onThisNode);
  if (here.length > 0) {
    const message = `This node is copying ${filesIn(here)} to the object store. Until then, other nodes lack them.`;
    findings.push({ code, level: 'info', message, fix: null });
  }
  if (lost[0]) {
    const message = `Neither the object store nor this node has ${filesIn(lost)}, such as "${lost[0].name}".`;
    findings.push({
      code,
      level: 'warning',
      message,
      fix: 'Start the node that has them with --store, or upload them.',
    });
  }
  if (sync.needed.some(({ sha256 }) => !cache.preferred.has(sha256))) {
    findings.push({
      code,
      level: 'warning',
      message: `Enabled images and loaders need ${filesIn(sync.needed)}, and the cache holds ${describeSize(cache.limitBytes)}.`,
      fix: 'Raise --store-cache-size, or switch images off. A machine may give up while its file is fetched.',
    });
  } else if (uncached.length > 0) {
    findings.push({ code, level: 'info', message: lacks, fix: null });
  }
  const use = `${describeSize(cache.bytes)} of ${describeSize(cache.limitBytes)}`;
  return orPassed(findings, code, `The object store ${url} answers. This node's cache holds ${use}.`);
}
