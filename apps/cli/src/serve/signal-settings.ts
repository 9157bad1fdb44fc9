import type { Settings } from '@bootline/server';
import { UsageError } from '../errors.ts';
import { pathOf } from '../values.ts';
import type { SignalFlags } from './signal-flags.ts';

export function logSettingsFrom({ logLevel, logFormat, logFile, logSyslog }: SignalFlags): Settings['log'] {
  const destination = logFile === undefined ? (logSyslog ?? { kind: 'stderr' as const }) : fileAt(logFile);
  const watched = destination.kind === 'stderr' && process.stderr.isTTY;
  return { level: logLevel, format: logFormat ?? (watched ? 'text' : 'json'), destination };
}

function fileAt(given: string): Settings['log']['destination'] {
  if (given.trim() === '') throw new UsageError('--log-file is empty. Give it a file.');
  return { kind: 'file', path: pathOf('--log-file', given) };
}

/** The flag beats OpenTelemetry's own variables. The exporter reads those for headers, certificates and time limits. */
export function otlpSettingsFrom({ otlpEndpoint }: SignalFlags, environment: NodeJS.ProcessEnv): Settings['otlp'] {
  if (otlpEndpoint !== undefined) return { url: tracesUrl('--otlp-endpoint', otlpEndpoint), protocol: 'http/protobuf' };
  const read = (name: string): string | undefined => environment[`OTEL_${name}`]?.trim() || undefined;
  if (read('SDK_DISABLED')?.toLowerCase() === 'true' || read('TRACES_EXPORTER') === 'none') return undefined;

  const protocol = read('EXPORTER_OTLP_TRACES_PROTOCOL') ?? read('EXPORTER_OTLP_PROTOCOL') ?? 'http/protobuf';
  const [exact, base] = [read('EXPORTER_OTLP_TRACES_ENDPOINT'), read('EXPORTER_OTLP_ENDPOINT')];
  if (exact) return { url: httpUrl('OTEL_EXPORTER_OTLP_TRACES_ENDPOINT', exact).href, protocol };
  return base ? { url: tracesUrl('OTEL_EXPORTER_OTLP_ENDPOINT', base), protocol } : undefined;
}

function tracesUrl(source: string, text: string): string {
  const url = httpUrl(source, text);
  url.pathname = url.pathname.replace(/(\/v1\/traces)?\/?$/, '/v1/traces');
  return url.href;
}

function httpUrl(source: string, text: string): URL {
  const url = URL.parse(text);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new UsageError(`${source} is not an http:// or https:// URL. Give one such as http://127.0.0.1:4318.`);
}
