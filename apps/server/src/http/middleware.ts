import type { NestExpressApplication } from '@nestjs/platform-express';
import compression from 'compression';
import express, { type RequestHandler } from 'express';
import helmet from 'helmet';
import { consoleFiles } from './console-files.ts';

export const MAX_BODY_BYTES = 2 * 1024 * 1024;

const neverCache: RequestHandler = (_request, response, next) => {
  response.set('Cache-Control', 'no-store');
  next();
};

export function useMiddleware(app: NestExpressApplication, consoleDir: string): void {
  app.set('etag', false);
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
  app.use('/api', neverCache, express.json({ limit: MAX_BODY_BYTES }));
  app.use(consoleFiles(consoleDir));
}
