// The two requests that follow Tinkerbell's Hardware objects. The library supplies the credentials. Its own watch
// has no bound on size and ends every 30 seconds.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import http, { type IncomingMessage } from 'node:http';
import https, { type RequestOptions } from 'node:https';
import { dirname } from 'node:path';
import { decodeText } from '@bootline/importers';
import type { KubeConfig } from '@kubernetes/client-node';
import type { Settings } from '../../settings.ts';

export type KubernetesSettings = NonNullable<Settings['kubernetes']>;

export interface KubeObject {
  metadata: { name?: string; namespace?: string; resourceVersion?: string; creationTimestamp?: string };
}

/** Its message follows "The Kubernetes API" in a sentence. */
export class ApiFault extends Error {}
/** The server no longer has the changes since the version that was asked for. */
export class Expired extends ApiFault {}

const PAGE_SIZE = 500;
const MAX_OBJECTS = 250_000;
const MAX_JSON_MIB = 64;
const LIST_TIMEOUT_MS = 30_000;
/** The server ends a watch after this. One that lasts much longer is a connection that died unseen. */
const WATCH_SECONDS = 60;

const ADVICE: Record<number, string> = {
  401: 'Check the credentials in the kubeconfig.',
  403: 'Allow this account to list and watch hardware.tinkerbell.org.',
  404: "Install Tinkerbell's Hardware CRD, or check the URL.",
};

type Fields = Partial<Record<string, unknown>>;

export class HardwareApi {
  constructor(
    private readonly settings: KubernetesSettings,
    private readonly stopping: AbortSignal,
  ) {}

  /** Gives the version to watch from. */
  async list(take: (object: KubeObject) => void): Promise<string> {
    for (let next = '', pages = 0; pages < MAX_OBJECTS / PAGE_SIZE; pages++) {
      let text = '';
      for await (const chunk of this.get({ limit: `${PAGE_SIZE}`, continue: next }, LIST_TIMEOUT_MS))
        text = bounded(text + chunk);
      const { kind, items, metadata } = parse(text);
      const { resourceVersion, continue: token } = (metadata ?? {}) as Fields;
      // Taking some other answer for an empty list would remove every machine.
      if (kind !== 'HardwareList' || !Array.isArray(items) || typeof resourceVersion !== 'string')
        throw new ApiFault('did not answer with a list of Hardware. Check its URL.');
      for (const item of items) take(objectOf(item));
      if (typeof token !== 'string' || token === '') return resourceVersion;
      next = token;
    }
    throw new ApiFault(`lists over ${MAX_OBJECTS} objects. Name one namespace.`);
  }

  async *watch(resourceVersion: string): AsyncGenerator<{ type: unknown; object: KubeObject }> {
    const query = { watch: 'true', allowWatchBookmarks: 'true', timeoutSeconds: `${WATCH_SECONDS}`, resourceVersion };
    let rest = '';
    for await (const chunk of this.get(query, (WATCH_SECONDS + 15) * 1000)) {
      const lines = chunk.split('\n');
      lines[0] = bounded(rest + (lines[0] ?? ''));
      rest = lines.pop() ?? '';
      for (const { type, object } of lines.filter(Boolean).map(parse)) {
        if (type === 'ERROR') throw faultOf(Number((object as Fields | null)?.code));
        yield { type, object: objectOf(object) };
      }
    }
  }

  private async *get(query: Record<string, string>, timeoutMs: number): AsyncGenerator<string> {
    const { server, options } = await this.credentials().catch((error: Error) => {
      // A YAML error goes on to quote the file, which holds keys.
      throw new ApiFault(`cannot be asked: its credentials cannot be read (${error.message.split('\n')[0]}).`);
    });
    const { namespace } = this.settings;
    const path = `apis/tinkerbell.org/v1alpha1/${namespace ? `namespaces/${namespace}/` : ''}hardware`;
    const late = AbortSignal.timeout(timeoutMs);
    try {
      const url = new URL(`${server.replace(/\/+$/, '')}/${path}?${new URLSearchParams(query).toString()}`);
      const signal = AbortSignal.any([this.stopping, late]);
      const request = (url.protocol === 'http:' ? http : https).get(url, { ...options, signal });
      // A later error also fails the response.
      request.on('error', () => undefined);
      const [response] = (await once(request, 'response')) as [IncomingMessage];
      if (response.statusCode !== 200) {
        response.destroy();
        throw faultOf(response.statusCode);
      }
      yield* response.setEncoding('utf8') as AsyncIterable<string>;
    } catch (error) {
      if (error instanceof ApiFault) throw error;
      const { code, message } = error as NodeJS.ErrnoException;
      throw new ApiFault(
        late.aborted ? `did not answer within ${timeoutMs / 1000} s.` : `could not be reached (${code ?? message}).`,
      );
    }
  }

  /** Read for every request, since tokens and certificates are replaced while we run. */
  private async credentials(): Promise<{ server: string; options: RequestOptions }> {
    const { configFile, inCluster, apiUrl } = this.settings;
    if (apiUrl && !configFile && !inCluster) return { server: apiUrl, options: {} };
    const config: KubeConfig = new (await import('@kubernetes/client-node')).KubeConfig();
    if (configFile) {
      config.loadFromString(decodeText(await readFile(configFile)));
      config.makePathsAbsolute(dirname(configFile));
    } else config.loadFromCluster();
    const cluster = config.getCurrentCluster();
    if (!cluster) throw new Error('the kubeconfig has no current context');
    const server = apiUrl ?? cluster.server;
    const options: RequestOptions = { headers: {} };
    // As kubectl does, send no credentials in the clear.
    if (!server.startsWith('http:')) await config.applyToHTTPSOptions(options);
    return { server, options };
  }
}

function faultOf(status = 0): ApiFault {
  return new (status === 410 ? Expired : ApiFault)(`answered ${status}. ${ADVICE[status] ?? 'Read its log.'}`);
}

function bounded(text: string): string {
  if (text.length > MAX_JSON_MIB * 2 ** 20) throw new ApiFault(`sent over ${MAX_JSON_MIB} MiB in one answer.`);
  return text;
}

function parse(text: string): Fields {
  try {
    return { ...(JSON.parse(text) as Fields) };
  } catch {
    throw new ApiFault('did not answer in JSON. Check its URL.');
  }
}

function objectOf(value: unknown): KubeObject {
  const metadata = (value as Fields | null | undefined)?.metadata;
  if (typeof metadata === 'object' && metadata !== null) return value as KubeObject;
  throw new ApiFault('sent an object without metadata. Check its URL.');
}
