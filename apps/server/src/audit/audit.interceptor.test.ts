import { API_PREFIX, routes } from '@bootline/contract';
import type { ExecutionContext } from '@nestjs/common';
import { from, lastValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import type { ChangesService } from '../changes/changes.service.ts';
import { AuditInterceptor } from './audit.interceptor.ts';
import type { Happening } from './happening.ts';
import { markAudited } from './request-scope.ts';

/** Written apart from the contract, so that excusing a route from the audit takes two edits. */
const CHANGE_NOTHING = [
  'POST /explain',
  'POST /explain/machines',
  'POST /images/:id/preview',
  'POST /auth/oidc/start',
  'POST /auth/link/inspect',
  'POST /account/totp/start',
];

async function call(key: string, handler: () => void) {
  const [method, path] = key.split(' ');
  const request = { method, route: { path: API_PREFIX + path }, params: {}, caller: { name: 'ada' } };
  const context = { getType: () => 'http', switchToHttp: () => ({ getRequest: () => request }) } as ExecutionContext;
  const noted: Happening[] = [];
  const changes = { note: (_actor, happening) => Promise.resolve(void noted.push(happening)) } as ChangesService;
  const answer = new AuditInterceptor(changes).intercept(context, {
    handle: () => from(Promise.resolve().then(handler)),
  });
  const succeeded = await lastValueFrom(answer).then(
    () => true,
    () => false,
  );
  return { succeeded, noted };
}

test('no route that may change something succeeds unaudited, whether or not it is in the contract', async () => {
  for (const route of [...Object.keys(routes), 'PUT /newcomer']) {
    const reads = route.startsWith('GET ') || CHANGE_NOTHING.includes(route);
    const [forgetful, careful] = await Promise.all([call(route, () => undefined), call(route, markAudited)]);
    expect(careful, route).toEqual({ succeeded: true, noted: [] });
    expect(forgetful, route).toMatchObject({ succeeded: reads, noted: reads ? [] : [{ details: { route } }] });
  }
});
