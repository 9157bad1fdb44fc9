import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import type { Sink } from './destination.ts';
import { formatEntry } from './format.ts';
import { BURST_LINES, LogWriter } from './log-writer.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function writerTo(before: Sink = () => Promise.resolve()) {
  const messages: string[] = [];
  const writer = new LogWriter({ level: 'info', format: 'json', destination: { kind: 'stderr' } }, async (lines) => {
    await before(lines);
    messages.push(...lines.map(({ text }) => (JSON.parse(text) as { message: string }).message));
  });
  return { writer, messages };
}
const info = (message: string) => ({ level: 'info', message, fields: {} }) as const;

test('any text stays on one line, steers no terminal, and reads back from JSON', () => {
  const unit = fc.constantFrom(...'a"\\\n\r\0\u001b\u009b\u007f\u0085\u2028\u202e😀', '\ud800');
  fc.assert(
    fc.property(fc.string({ unit }), (message) => {
      const entry = { level: 'warn', message, fields: { model: message } } as const;
      for (const format of ['text', 'json', 'bare'] as const)
        expect(formatEntry(entry, format)).toMatch(/^(?:[ -~]|😀)*$/u);
      expect(JSON.parse(formatEntry(entry, 'json'))).toMatchObject({ level: 'warn', message, model: message });
    }),
    { seed: 5 },
  );
});

test("a flood costs a count, and leaves room for the server's own lines", async () => {
  const { writer, messages } = writerTo();
  for (let count = 0; count < BURST_LINES + 700; count++) writer.write('steps', info('step'));
  writer.write('server', info('news'));
  writer.write('server', { ...info('detail'), level: 'debug' });
  await vi.advanceTimersByTimeAsync(10_000);
  writer.write('steps', info('later'));
  await writer.close();
  expect(messages.slice(BURST_LINES)).toEqual(['news', expect.stringMatching(/^700 lines were left out/), 'later']);
});

test('a blocked destination holds a bounded backlog, and does not hold up the end', async () => {
  const { writer } = writerTo(() => new Promise(() => undefined));
  for (let count = 0; count < 2000; count++) writer.write('server', info('x'.repeat(3000)));
  expect(writer.status.linesLost).toBeGreaterThan(1000);
  await Promise.all([writer.close(), vi.advanceTimersByTimeAsync(1000)]);
});

test('a full disk loses lines, which is said once there is room', async () => {
  let full = true;
  const { writer, messages } = writerTo(() => (full ? Promise.reject(new Error('ENOSPC')) : Promise.resolve()));
  writer.write('server', info('lost'));
  await vi.advanceTimersByTimeAsync(15_000);
  expect(writer.status).toMatchObject({ linesLost: 1, error: expect.stringContaining('ENOSPC') });
  full = false;
  writer.write('server', info('kept'));
  await vi.advanceTimersByTimeAsync(10_000);
  expect(messages).toEqual(['kept', expect.stringMatching(/left out/)]);
  expect(writer.status.error).toBeNull();
});
