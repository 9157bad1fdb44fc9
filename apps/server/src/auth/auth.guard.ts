import { API_PREFIX, type RouteDefinition } from '@bootline/contract';
import { DatabaseLink } from '@bootline/database';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { RunState } from '../common/run-state.ts';
import { trustConnectionOf } from '../http/connections.ts';
import { Problem } from '../http/problem.ts';
import { type CalledRequest, REQUIRED_ROLE } from '../http/route.ts';
import { outageProblem, startOrStopProblem } from '../outage/outage-problem.ts';
import { Settings } from '../settings.ts';
import { AuthService } from './auth.service.ts';
import { holdsRole } from './caller.ts';
import { isSameOrigin } from './same-origin.ts';

const NEED_NO_DATABASE = ['/healthz', '/readyz', `${API_PREFIX}/openapi.json`];
/** It says what it can without one, to a caller who can be recognised without one. */
const METRICS = `${API_PREFIX}/metrics`;

/** Guards every handler. One that declares no role is open to nobody. */
@Injectable()
export class AuthGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly auth: AuthService,
    private readonly settings: Settings,
    private readonly runState: RunState,
    private readonly link: DatabaseLink,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const role = this.reflector.get<RouteDefinition['role'] | undefined>(REQUIRED_ROLE, context.getHandler());
    if (role === undefined || context.getType() !== 'http') throw new Problem(403, 'This route is open to nobody.');

    const request = context.switchToHttp().getRequest<CalledRequest>();
    const { headers, method } = request;
    const { path } = request.route as { path: string };
    if (NEED_NO_DATABASE.includes(path)) return true;
    const outage = outageProblem(this.link, this.runState);
    if (outage && path !== METRICS) throw outage;

    const token = headers.authorization?.match(/^Bearer +(.*)$/i)?.[1];
    if (
      token === undefined &&
      method !== 'GET' &&
      method !== 'HEAD' &&
      !isSameOrigin(headers, this.settings.publicUrl)
    ) {
      throw new Problem(403, "The request came from another site's page. Behind a proxy, pass on the Host header.");
    }
    request.caller = await this.auth.identify(token, headers, request.ip);
    if (role === 'anyone') return true;

    if (!request.caller) {
      throw new Problem(
        401,
        token ? 'This token is not valid.' : 'Sign in, or send the header "Authorization: Bearer TOKEN".',
      );
    }
    trustConnectionOf(request);
    if (!holdsRole(request.caller, role)) throw new Problem(403, `This needs the role ${role}. Ask an administrator.`);
    const notServing = startOrStopProblem(this.runState);
    if (notServing) throw notServing;
    return true;
  }
}
