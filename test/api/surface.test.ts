import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { apiSurface } from '../support/surface/api.ts';
import { commandSurface } from '../support/surface/commands.ts';
import { librarySurface } from '../support/surface/libraries.ts';
import { breaches, parseSurface, surfaceText } from '../support/surface/surface.ts';

const PROMISED = fileURLToPath(new URL('../fixtures/surface.txt', import.meta.url));

test('all that was promised still holds, and all that is new is listed', async () => {
  const surface = { ...apiSurface(), ...commandSurface(), ...librarySurface() };
  const text = surfaceText(surface);
  expect(parseSurface(text)).toEqual(surface);
  const promised = parseSurface(existsSync(PROMISED) ? readFileSync(PROMISED, 'utf8') : '');
  // First, so that --update cannot write a breach into the list.
  expect(breaches(promised, surface), "these break users' programs").toEqual([]);
  await expect(text, 'list additions with: npm test -- surface --update').toMatchFileSnapshot(PROMISED);
});

test.each([
  ['takes GET /a:', 'takes GET /b:', 'takes GET /a is gone'],
  ['gives A: id:string', 'gives A: key:string', 'gives A: id is gone'],
  ['gives A: id:string', 'gives A: id:integer', 'gives A: id is no longer string'],
  ['gives A: id:string', 'gives A: id:string|null', 'gives A: id has become null'],
  ['gives A: id:string', 'gives A: id:string|optional', 'gives A: id has become optional'],
  ['takes A: id:string|null', 'takes A: id:string', 'takes A: id is no longer null'],
  ['takes A: mode:=on|=off', 'takes A: mode:=on', 'takes A: mode is no longer =off'],
  ['takes A: id', 'takes A: id:required', 'takes A: id has become required'],
  ['takes A:', 'takes A: id:required', 'takes A: id has become required'],
  ['takes A: bmc', 'takes A: bmc bmc.url:required', 'takes A: bmc.url has become required'],
  ['takes A:', 'takes A: bmc bmc.url:required', undefined],
  ['takes A: id:required mode:=on', 'takes A: id mode:=on|=off\ntakes B: id:required', undefined],
  ['gives A: id:string|null', 'gives A: id:string name:string|null', undefined],
])('from "%s" to "%s", the breach is %s', (before, now, breach) =>
  expect(breaches(parseSurface(before), parseSurface(now))).toEqual(breach ? [breach] : []),
);
