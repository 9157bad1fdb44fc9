import { request } from 'node:http';
import { text } from 'node:stream/consumers';

export function get(url: string, localAddress = '127.0.0.1', headers: Record<string, string> = {}) {
  return new Promise<{ status?: number; body: string }>((resolve, reject) => {
    request(url, { localAddress, headers, agent: false }, (response) =>
      text(response).then((body) => resolve({ status: response.statusCode, body }), reject),
    )
      .on('error', reject)
      .end();
  });
}

/** Follows the `chain` line of one of our scripts, as iPXE on a machine with these settings would. */
export function chain(script: string, given: Record<string, string> = {}) {
  const settings: Record<string, string> = { platform: 'efi', buildarch: 'x86_64', ...given };
  const url = /^chain .* (http\S+) /m.exec(script)![1]!;
  return url.replace(/\$\{(?:netX\/)?(\w+)(:hexraw)?[^}]*\}/g, (_all, name, hex) =>
    hex ? Buffer.from(settings[name] ?? '').toString('hex') : (settings[name] ?? ''),
  );
}
