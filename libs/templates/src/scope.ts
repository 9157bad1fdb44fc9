import { withLinesKept } from './data.ts';

/** What a template may read. Null is a fact that is not known, and comes out as nothing. */
export interface TemplateScope {
  mac: string;
  firmware: string;
  address: string | null;
  uuid: string | null;
  vendor: string | null;
  model: string | null;
  serial: string | null;
  name: string | null;
  labels: string[];
  server: { address: string; url: string };
  /** Where an installer can send its log. Null while the receiver is off. */
  syslog_host?: string | null;
  syslog_port?: number | null;
  /** Those of the rule that gave the image. Left out for a made-up machine, for which nothing is `required`. */
  vars?: Record<string, unknown>;
  /** The parameters of a Matchbox URL, and the same as one string that needs no further escaping. */
  query?: Record<string, string>;
  query_string?: string;
  /** Name to URL. */
  answers: Record<string, string>;
  /** Path to URL. */
  files: Record<string, string>;
  /** The folder that holds the answer files. It ends in a slash, as cloud-init wants. */
  answers_url: string;
  /** The contents of the image's ISO, with no slash at the end. */
  tree_url: string;
  /** Fetching this says that the system is up. */
  done_url: string;
}

export type Variables = TemplateScope & { label: Record<string, string | null> };

export const VARIABLE_NAMES: readonly (keyof Variables)[] = [
  ...(['mac', 'firmware', 'address', 'uuid', 'vendor', 'model', 'serial', 'name', 'labels', 'label'] as const),
  ...(['server', 'answers', 'answers_url', 'files', 'tree_url', 'done_url'] as const),
  ...(['syslog_host', 'syslog_port', 'vars', 'query', 'query_string'] as const),
];

/** Adds `label.KEY`. Of two labels with one key, the first counts. */
export function variablesOf(scope: TemplateScope): Variables {
  const pairs = scope.labels.flatMap((label) => {
    const equals = label.indexOf('=');
    return equals > 0 ? [[label.slice(0, equals).trim(), label.slice(equals + 1).trim()] as const] : [];
  });
  // Liquid would answer a missing `label.size` with the number of labels.
  return {
    syslog_host: null,
    syslog_port: null,
    ...scope,
    vars: scope.vars && (withLinesKept(scope.vars) as Record<string, unknown>),
    label: { size: null, ...Object.fromEntries(pairs.reverse()) },
  };
}
