// For filters such as "not seen for 3 months". The address holds days, so that a bookmark means the same next month.
import { TIME_UNITS } from '../text/format.ts';
import type { Option } from './filter-controls.tsx';
import { useUrlParameter } from './use-url-state.ts';

const SPANS: Option[] = [
  ['30', 'a month'],
  ['90', '3 months'],
  ['180', '6 months'],
  ['365', 'a year'],
];

export function spanOptions(words: string): Option[] {
  return SPANS.map(([days, span]) => [days, `${words} ${span}`]);
}

export function useSpan(name: string): string | undefined {
  const asked = useUrlParameter(name);
  return SPANS.find(([days]) => days === asked)?.[0];
}

export function startOfSpan(days: string | undefined): string | undefined {
  return days && new Date(Date.now() - Number(days) * TIME_UNITS.day * 1000).toISOString();
}
