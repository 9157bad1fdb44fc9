import type { Boot, BootEvent } from '@bootline/contract/client';
import { type Cell, localTime } from '../remote/table.ts';

export const BOOT_HEADINGS = ['STARTED', 'MACHINE', 'MAC', 'MODEL', 'IMAGE', 'STATE', 'CAUSE', 'ID'];

export const stateText = ({ state, stage, test }: Boot): string =>
  `${state}${state === 'active' ? `: ${stage}` : ''}${test ? ' (test)' : ''}`;

export function bootRow(boot: Boot): Cell[] {
  const { startedAt, machineName, mac, model, imageName, cause, id } = boot;
  return [localTime(startedAt), machineName, mac, model, imageName, stateText(boot), cause?.code, id];
}

/** For a stream, where the widths of later rows are not known. */
export function changeLine(boot: Boot): string {
  const { lastEventAt, mac, machineName, model, imageName, cause } = boot;
  const rest = [machineName ?? model, imageName, cause && `${cause.code}: ${cause.message}`].filter(Boolean);
  return [localTime(lastEventAt), mac, stateText(boot).padEnd(15), ...rest].join('  ').trimEnd();
}

export function stepLine({ at, protocol, level, message, count }: BootEvent): string {
  const text = `${level === 'info' ? '' : `${level}: `}${message}${count > 1 ? ` (${count} times)` : ''}`;
  return `  ${localTime(at)?.slice(11)}  ${protocol.toUpperCase().padEnd(6)}  ${text}`;
}

export const causeLines = ({ cause }: Boot): string[] =>
  cause ? [`Cause (${cause.code}): ${cause.message}`, `Fix: ${cause.fix}`] : [];
