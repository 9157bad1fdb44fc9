import { readdir } from 'node:fs/promises';

/** One run of one worker writes one stream, as numbered files of JSON lines. */
export interface Segment {
  file: string;
  stream: string;
  number: number;
}

export const segmentFile = (stream: string, number: number): string => `${stream}.${number}.ndjson`;

export async function listSegments(directory: string): Promise<Segment[]> {
  const segments: Segment[] = [];
  for (const file of await readdir(directory)) {
    const [, stream, number] = /^(.+)\.(\d+)\.ndjson$/.exec(file) ?? [];
    if (stream && number) segments.push({ file, stream, number: Number(number) });
  }
  return segments.sort((a, b) => a.number - b.number);
}
