import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Imported } from '@bootline/importers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { KubernetesSource } from './kubernetes-source.ts';

const hardware = (name: string, creationTimestamp = '2024') => ({
  metadata: { name, namespace: 'tink', creationTimestamp },
  spec: { interfaces: [{ dhcp: { mac: '02:00:00:00:00:01' } }] },
});
const page = (items: unknown[], next = '') =>
  JSON.stringify({ kind: 'HardwareList', items, metadata: { resourceVersion: '7', continue: next } });

/** Each request gets the next answer, and those after the last are left open. */
async function follow(...answers: string[]) {
  const asked: string[] = [];
  const server = createServer((request, response) => {
    const answer = answers[asked.push(request.url ?? '') - 1];
    if (answer !== undefined) response.end(answer);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const apiUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const source = new KubernetesSource({ apiUrl, inCluster: false });
  onTestFinished(() => source.stop().then(() => void server.close()));
  const supplied: Imported[] = [];
  await source.start((imported) => supplied.push(imported));
  return { asked, supplied };
}

test.each([
  ['<html>', 'did not answer in JSON'],
  ['null', 'did not answer with a list'],
  ['{"items":[]}', 'did not answer with a list'],
  [page([null]), 'without metadata'],
])('the answer %s is a problem, not an empty list', async (answer, message) => {
  const { supplied } = await follow(answer);
  expect(supplied[0]?.problems).toEqual([{ severity: 'error', message: expect.stringContaining(message) }]);
});

test('pages are joined oldest first, and an expired watch lists again without a problem', async () => {
  const expired = `${JSON.stringify({ type: 'ERROR', object: { code: 410 } })}\n`;
  const pages = [page([hardware('a', '2025')], 'more'), page([hardware('b')])];
  const { asked, supplied } = await follow(...pages, expired, page([hardware('c')]));
  await vi.waitFor(() => expect(supplied).toHaveLength(2), { timeout: 20_000 });
  expect(supplied.map(({ machines }) => machines.map(({ name }) => name))).toEqual([['b', 'a'], ['c']]);
  expect(asked.slice(1, 3)).toEqual([expect.stringMatching(/continue=more$/), expect.stringMatching(/Version=7$/)]);
});
