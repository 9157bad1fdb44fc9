// Figures that have a limit of their own, rather than a peer to beat.
import { readFileSync } from 'node:fs';
import { rounded } from '../peers/contest.ts';

export function printFigure(name: string, value: number, unit: string, { limit = NaN, note = '' } = {}) {
  const verdict = Number.isNaN(limit) ? '' : `target ${limit}: ${value <= limit ? 'met' : 'MISSED'}`;
  const remarks = [verdict, note].filter(Boolean).join('; ');
  console.log(`  ${name.padEnd(50)}${`${rounded(value)} ${unit}`.padEnd(12)}${remarks}`);
}

export const percentile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1]!;

const familyOf = (pid: number): number[] => [
  pid,
  ...(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? []).map(Number).flatMap(familyOf),
];

export function megabytes(pid: number, field: string) {
  const kilobytes = new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))![1];
  return (Number(kilobytes) * 1024) / 1e6;
}

/**
 * Of a process and its descendants. RSS counts Node's own code once for each process. PSS shares it out among all that
 * run Node, the benchmark and its other servers included.
 */
export function memoryOf(pid: number) {
  const family = familyOf(pid);
  const each = (field: string) => family.map((member) => megabytes(member, field));
  const sum = (values: number[]) => values.reduce((a, b) => a + b);
  const parts = each('Rss');
  return { rss: sum(parts), pss: sum(each('Pss')), parts };
}

export type Memory = ReturnType<typeof memoryOf>;

export const describeMemory = ({ pss, parts }: Memory) => `PSS ${rounded(pss)}; RSS ${parts.map(rounded).join(' + ')}`;
