import { API_PREFIX } from '@bootline/contract';
import type { RequestHandler } from 'express';
import { Problem } from '../http/problem.ts';

const KEPT = ['/healthz', '/readyz', `${API_PREFIX}/metrics`];

export const NO_CONSOLE = 'This node runs with --workers-only, so it has no console or API. Use another node.';

export const healthAndMetricsOnly: RequestHandler = (request, _response, next) =>
  next(KEPT.includes(request.path) ? undefined : new Problem(404, NO_CONSOLE));
