import assert from 'node:assert/strict';
import { Frames } from '../../../libs/workers/src/syslog/frames.ts';
import { MAX_TEXT_LENGTH, parseSyslog } from '../../../libs/workers/src/syslog/parse.ts';

function messagesIn(...chunks: Buffer[]): Buffer[] {
  const frames = new Frames();
  return [...chunks.flatMap((chunk) => frames.push(chunk)), frames.end()];
}

export function fuzz(bytes: Buffer): void {
  const messages = messagesIn(bytes);
  const cut = bytes.length >> 1;
  assert.deepEqual(messagesIn(bytes.subarray(0, cut), bytes.subarray(cut)), messages);

  for (const line of [bytes, ...messages.slice(0, 8)].map(parseSyslog)) {
    if (!line) continue;
    assert.ok(line.text.length <= MAX_TEXT_LENGTH && line.severity >= 0 && line.severity <= 7);
    assert.doesNotMatch(`${line.program}${line.text}`, /[\p{Cc}\p{Cs}]/u);
  }
}
