import { existsSync } from 'node:fs';
import { join } from 'node:path';
import express, { type RequestHandler } from 'express';

const NOT_CONSOLE = /^\/(api(\/|$)|healthz$|readyz$)/;
const PAGE_PATH = /^(\/[\w-]+)+$/;

/** Serves the exported console. `/boots` is the file `boots.html`, even though a folder `boots` lies beside it. */
export function consoleFiles(directory: string): RequestHandler {
  const files = express.static(directory, {
    redirect: false,
    setHeaders(response, path) {
      const fingerprinted = path.startsWith(join(directory, '_next', 'static'));
      response.setHeader('Cache-Control', fingerprinted ? 'public, max-age=31536000, immutable' : 'no-cache');
    },
  });
  return (request, response, next) => {
    if (NOT_CONSOLE.test(request.path) || !['GET', 'HEAD'].includes(request.method)) return next();
    const page = request.path.replace(/\/$/, '');
    if (PAGE_PATH.test(page) && existsSync(join(directory, `${page}.html`))) request.url = `${page}.html`;
    files(request, response, (error?: unknown) => {
      if (error) return next(error);
      response.status(404).sendFile('404.html', { root: directory }, (failure) => failure && next(failure));
    });
  };
}
