import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import express, { type RequestHandler } from 'express';
import { policyOfPage } from './content-policy.ts';

const NOT_CONSOLE = /^\/(api(\/|$)|healthz$|readyz$)/;
const PAGE_PATH = /^(\/[\w-]+)+$/;

/** Serves the exported console. `/boots` is the file `boots.html`, even though a folder `boots` lies beside it. */
export function consoleFiles(directory: string): RequestHandler {
  const files = express.static(directory, {
    redirect: false,
    setHeaders(response, path, { mtimeMs }) {
      if (path.endsWith('.html')) response.setHeader('Content-Security-Policy', policyOfPage(path, mtimeMs));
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
      const missing = join(directory, '404.html');
      const modified = statSync(missing, { throwIfNoEntry: false })?.mtimeMs;
      if (modified !== undefined) response.setHeader('Content-Security-Policy', policyOfPage(missing, modified));
      response.status(404).sendFile('404.html', { root: directory }, (failure) => failure && next(failure));
    });
  };
}
