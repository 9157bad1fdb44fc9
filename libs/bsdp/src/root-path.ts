/** `baseUrl` is already a URL and keeps its port and credentials; `path` is plain text, separated by slashes. */
export function httpRootPath(baseUrl: string, path: string): string {
  // The kernel recognises the scheme in lower case only.
  const base = baseUrl.replace(/^http:/i, 'http:').replace(/\/+$/, '');
  const segments = path.split('/').filter((segment) => segment !== '');
  return [base, ...segments.map(encodeURIComponent)].join('/');
}

/** `nfs:<address>:<export>[:<path>]`. Without `path` the export itself is the root. Only colons are escaped. */
export function nfsRootPath(address: string, exportPath: string, path?: string): string {
  const parts = path ? [exportPath, path] : [exportPath];
  return ['nfs', address, ...parts.map((part) => part.replaceAll(':', '\\:'))].join(':');
}
