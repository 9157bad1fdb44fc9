import type { ReadinessCheck, ReadinessReport } from '@bootline/contract';
import { counted } from '../output.ts';

const MARKS = { ok: 'ok', info: 'note', warning: 'WARNING', error: 'ERROR' } as const;
const LEAD = '  WARNING  dhcp-servers  '.length;
const NARROWEST = 30;

/** Lines are wrapped only for a terminal, so that a pipe gets each finding on one line. */
export function reportLines({ checks }: ReadinessReport, serverHeading: string, columns = Infinity): string[] {
  const width = Math.max(NARROWEST, (columns || Infinity) - LEAD - 1);
  const groups = new Map<string, ReadinessCheck[]>();
  for (const check of checks) {
    const { network } = check;
    const heading = network
      ? `Network ${network.name}${network.name === network.cidr ? '' : ` (${network.cidr})`}`
      : serverHeading;
    groups.set(heading, [...(groups.get(heading) ?? []), check]);
  }
  const lines = [...groups].flatMap(([heading, group]) => [
    heading,
    ...group.flatMap((check) => checkLines(check, width)),
    '',
  ]);
  const count = (level: 'error' | 'warning'): number => checks.filter((check) => check.level === level).length;
  const tally = `${counted(count('error'), 'error')}, ${counted(count('warning'), 'warning')}.`;
  return [...lines, count('error') > 0 ? `Not ready: ${tally}` : tally];
}

function checkLines({ level, code, message, fix }: ReadinessCheck, width: number): string[] {
  const lead = `  ${MARKS[level].padEnd(7)}  ${code} `;
  const text = [...wrapped(message, width), ...(fix ? wrapped(`Fix: ${fix}`, width) : [])];
  return text.map((line, index) => (index === 0 ? lead : '').padEnd(LEAD) + line);
}

function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last === undefined || last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}
