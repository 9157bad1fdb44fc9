import { expect } from 'vitest';
import { eventually, type TestServer } from './server.ts';

/** What "Needs attention" lists under this code. */
export async function faultsOf({ api }: Pick<TestServer, 'api'>, code: string) {
  const { checks } = await api('GET /readiness', { query: { minLevel: 'warning' } });
  return checks.filter((check) => check.code === code).map(({ message }) => message);
}

export const expectLoggedOnce = ({ output }: Pick<TestServer, 'output'>, text: string) =>
  eventually(() => expect(output().split(text).length - 1, output()).toBe(1));
