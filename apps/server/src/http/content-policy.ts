import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

const INLINE_SCRIPT = /<script(?![^>]*\ssrc=)[^>]*>([^]*?)<\/script>/g;

function policy(scriptHashes: string[]): string {
  return [
    "default-src 'self'",
    ["script-src 'self'", ...scriptHashes].join(' '),
    // Dialogs and toasts add <style> elements, some with measured widths, and a static page has no nonce to give them.
    "style-src 'self' 'unsafe-inline'",
    "style-src-attr 'none'",
    "img-src 'self' data:",
    "object-src 'none'",
    "frame-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/** For every answer that is not one of the console's pages. */
export const BASE_POLICY = policy([]);

const pages = new Map<string, { modified: number; policy: string }>();

/** Next's exported pages carry their data in inline scripts. Exactly those may run. */
export function policyOfPage(file: string, modified: number): string {
  const known = pages.get(file);
  if (known?.modified === modified) return known.policy;
  const hashes = [...readFileSync(file, 'utf8').matchAll(INLINE_SCRIPT)].map(
    ([, script = '']) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`,
  );
  const page = { modified, policy: policy([...new Set(hashes)]) };
  pages.set(file, page);
  return page.policy;
}
