import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { loginsPath, readLogins, saveLogin } from './saved-logins.ts';

const folder = mkdtempSync(join(tmpdir(), 'bootline-logins-'));
vi.stubEnv('BOOTLINE_CONFIG_DIR', folder);
afterAll(() => rmSync(folder, { recursive: true }));

const login = { url: 'https://boot.example.org', token: 'bootline_a', tokenId: '1', ca: 'PEM' };

test('a file of format 1 is read, and keeps its logins when another is saved', () => {
  writeFileSync(loginsPath(), JSON.stringify({ format: 1, logins: [login] }));
  const other = { url: 'https://other.example.org', token: 'bootline_b' };
  saveLogin(other);
  expect(readLogins()).toEqual([other, login]);
  expect(JSON.parse(readFileSync(loginsPath(), 'utf8'))).toMatchObject({ format: 1 });
});

test("a newer release's file is refused, and left as it is", () => {
  const text = JSON.stringify({ format: 2, servers: {} });
  writeFileSync(loginsPath(), text);
  expect(() => saveLogin(login)).toThrow('has format 2, from a newer Bootline');
  expect(readFileSync(loginsPath(), 'utf8')).toBe(text);
});
