import type { IncomingHttpHeaders } from 'node:http';
import type { Location, Requester } from '../files/location.ts';
import { matchboxRoute } from '../matchbox/route.ts';
import { bsdpyRoute } from '../outside/bsdpy-route.ts';
import { pixiecoreRoute } from '../outside/pixiecore-route.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { smeeRoute } from '../smee/route.ts';

/** What an HTTP request holds besides its path. */
export interface HttpDetails {
  /** As it was sent, without the question mark. */
  query: string;
  headers: IncomingHttpHeaders;
}

export interface RouteRequest extends HttpDetails {
  /** Percent-decoded, with its leading slash. */
  path: string;
}

/** Undefined for a path that is not this route's, and for every path while the route is switched off. */
export type BootRoute = (
  context: WorkerContext,
  request: RouteRequest,
  requester: Requester,
) => Location | Promise<Location> | undefined;

/** Other servers' URLs, which we answer in their place. They are tried before our own paths. */
const ROUTES: BootRoute[] = [bsdpyRoute, pixiecoreRoute, matchboxRoute, smeeRoute];

export const locateRoute: BootRoute = (context, request, requester) => {
  for (const route of ROUTES) {
    const location = route(context, request, requester);
    if (location) return location;
  }
  return undefined;
};
