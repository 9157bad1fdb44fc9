import { API_PREFIX, type RouteDefinition, routes, splitRouteKey } from '@bootline/contract';
import type { NestExpressApplication } from '@nestjs/platform-express';
import compression from 'compression';
import express, { type RequestHandler } from 'express';
import helmet from 'helmet';
import { consoleFiles } from './console-files.ts';
import { bodyDeadline } from './deadline.ts';

export const MAX_BODY_BYTES = 2 * 1024 * 1024;

const neverCache: RequestHandler = (_request, response, next) => {
  response.set('Cache-Control', 'no-store');
  next();
};

const UPLOADS = Object.entries<RouteDefinition>(routes)
  .filter(([, route]) => route.upload)
  .map(([key]) => splitRouteKey(key));

const json = express.json({ limit: MAX_BODY_BYTES });

/** An uploaded file may itself be JSON, and be sent as such. */
const jsonUnlessUpload: RequestHandler = (request, response, next) => {
  const asked = (request.baseUrl + request.path).replace(/\/$/, '').toLowerCase();
  if (UPLOADS.some(({ method, path }) => method === request.method && API_PREFIX + path === asked)) return next();
  json(request, response, next);
};

export function useMiddleware(app: NestExpressApplication, consoleDir: string): void {
  app.set('etag', false);
  app.getHttpServer().requestTimeout = 0;
  app.use(bodyDeadline);
  app.use(
    helmet({
      // The console is often reached over plain HTTP on a closed network, where these would break it or only warn.
      strictTransportSecurity: false,
      crossOriginOpenerPolicy: false,
      originAgentCluster: false,
      contentSecurityPolicy: {
        useDefaults: false,
        directives: {
          defaultSrc: ["'self'"],
          // Next's exported pages carry their data in inline scripts.
          scriptSrc: ["'self'", "'unsafe-inline'"],
          styleSrc: ["'self'", "'unsafe-inline'"],
          imgSrc: ["'self'", 'data:'],
          objectSrc: ["'none'"],
          baseUri: ["'none'"],
          formAction: ["'self'"],
          frameAncestors: ["'none'"],
        },
      },
    }),
  );
  app.use(compression());
  app.use('/api', neverCache, jsonUnlessUpload);
  app.use(consoleFiles(consoleDir));
}
