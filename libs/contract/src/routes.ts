import { z } from 'zod';
import { AuditEntry } from './audit.ts';
import { type Role, Session, Setup, SignIn } from './auth.ts';
import { Boot, BootQuery, BootWithEvents, TestBootRequest, TestBootResult } from './boots.ts';
import { ById, pageOf, PageQuery, SearchQuery } from './common.ts';
import { Entitlement, EntitlementPatch, EntitlementQuery, NewEntitlement } from './entitlements.ts';
import { ExplainRequest, Explanation } from './explain.ts';
import { StoredFile, UploadQuery } from './files.ts';
import { Image, ImagePatch, NewImage, Preview, PreviewRequest } from './images.ts';
import { Loader, LoaderSource } from './loaders.ts';
import { Machine, MachinePatch, MachineQuery, ModelCount, NewMachine } from './machines.ts';
import { DhcpSnippet, Lease, LeaseQuery, Network, NetworkPatch, NewNetwork } from './networks.ts';
import { Overview, Status } from './status.ts';

export interface RouteDefinition {
  summary: string;
  /** The weakest role that may call it. */
  role: Role | 'anyone';
  params?: z.ZodObject;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** The body is a file's own bytes, not JSON. */
  upload?: true;
  /** Absent when the answer has no content. */
  response?: z.ZodType;
  creates?: true;
}

/** Every route under `/api/v1`. The server's handlers, the client and the OpenAPI document all follow this table. */
export const routes = {
  'GET /openapi.json': { summary: 'This document', role: 'anyone', response: z.record(z.string(), z.unknown()) },

  'GET /auth/session': { summary: 'Who is signed in', role: 'anyone', response: Session },
  'POST /auth/setup': { summary: 'Create the first administrator', role: 'anyone', body: Setup, response: Session },
  'POST /auth/sign-in': { summary: 'Sign in with a password', role: 'anyone', body: SignIn, response: Session },
  'POST /auth/sign-out': { summary: 'End this sign-in', role: 'anyone' },

  'GET /status': { summary: 'Workers, libraries and dropped packets', role: 'viewer', response: Status },
  'GET /overview': { summary: 'Totals for the last day', role: 'viewer', response: Overview },

  'GET /images': { summary: 'List images by name', role: 'viewer', query: SearchQuery, response: pageOf(Image) },
  'POST /images': { summary: 'Add an image', role: 'admin', body: NewImage, response: Image, creates: true },
  'GET /images/:id': { summary: 'Read an image', role: 'viewer', params: ById, response: Image },
  'PATCH /images/:id': { summary: 'Change an image', role: 'admin', params: ById, body: ImagePatch, response: Image },
  'DELETE /images/:id': { summary: 'Remove an image, or forget one whose bundle is gone', role: 'admin', params: ById },
  'POST /images/:id/preview': {
    summary: "Fill in an image's templates for one machine",
    role: 'operator',
    params: ById,
    body: PreviewRequest,
    response: Preview,
  },
  'POST /library/scan': { summary: 'Look again now for bundles and boot loaders', role: 'operator' },

  'GET /files': {
    summary: 'List stored files, newest first',
    role: 'viewer',
    query: SearchQuery,
    response: pageOf(StoredFile),
  },
  'POST /files': {
    summary: 'Store a file; the same bytes give the same file',
    role: 'operator',
    query: UploadQuery,
    upload: true,
    response: StoredFile,
    creates: true,
  },
  'GET /files/:id': { summary: 'Read what is known of a file', role: 'viewer', params: ById, response: StoredFile },
  'DELETE /files/:id': { summary: 'Remove a file that nothing uses', role: 'operator', params: ById },

  'GET /loaders': {
    summary: 'List the boot loaders, present and missing',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(Loader),
  },
  'GET /loaders/:id': { summary: 'Read a loader', role: 'viewer', params: ById, response: Loader },
  'PATCH /loaders/:id': {
    summary: 'Supply a loader',
    role: 'admin',
    params: ById,
    body: LoaderSource,
    response: Loader,
  },
  'DELETE /loaders/:id': {
    summary: 'Drop a supplied loader, going back to one found on disk',
    role: 'admin',
    params: ById,
  },

  'GET /machines': {
    summary: 'List machines, newest first',
    role: 'viewer',
    query: MachineQuery,
    response: pageOf(Machine),
  },
  'POST /machines': { summary: 'Add a machine', role: 'operator', body: NewMachine, response: Machine, creates: true },
  'GET /machines/:id': { summary: 'Read a machine', role: 'viewer', params: ById, response: Machine },
  'PATCH /machines/:id': {
    summary: 'Change a machine',
    role: 'operator',
    params: ById,
    body: MachinePatch,
    response: Machine,
  },
  'DELETE /machines/:id': { summary: 'Forget a machine; its boots stay', role: 'operator', params: ById },
  'GET /models': {
    summary: 'List the models of known machines',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(ModelCount),
  },

  'GET /entitlements': {
    summary: 'List rules in order',
    role: 'viewer',
    query: EntitlementQuery,
    response: pageOf(Entitlement),
  },
  'POST /entitlements': {
    summary: 'Add a rule, by default after all others',
    role: 'admin',
    body: NewEntitlement,
    response: Entitlement,
    creates: true,
  },
  'GET /entitlements/:id': { summary: 'Read a rule', role: 'viewer', params: ById, response: Entitlement },
  'PATCH /entitlements/:id': {
    summary: 'Change a rule',
    role: 'admin',
    params: ById,
    body: EntitlementPatch,
    response: Entitlement,
  },
  'DELETE /entitlements/:id': { summary: 'Remove a rule', role: 'admin', params: ById },
  'POST /explain': {
    summary: 'What a machine would be offered, and why',
    role: 'viewer',
    body: ExplainRequest,
    response: Explanation,
  },

  'GET /boots': { summary: 'List boots, newest first', role: 'viewer', query: BootQuery, response: pageOf(Boot) },
  'GET /boots/:id': { summary: 'Read a boot with its events', role: 'viewer', params: ById, response: BootWithEvents },
  'POST /test-boots': {
    summary: 'Play a Mac against this server; answers when it has finished',
    role: 'operator',
    body: TestBootRequest,
    response: TestBootResult,
  },

  'GET /networks': { summary: 'List networks', role: 'viewer', query: PageQuery, response: pageOf(Network) },
  'POST /networks': {
    summary: 'Add a network behind a relay',
    role: 'admin',
    body: NewNetwork,
    response: Network,
    creates: true,
  },
  'GET /networks/:id': { summary: 'Read a network', role: 'viewer', params: ById, response: Network },
  'PATCH /networks/:id': {
    summary: 'Change a network',
    role: 'admin',
    params: ById,
    body: NetworkPatch,
    response: Network,
  },
  'DELETE /networks/:id': { summary: 'Remove a network and its leases', role: 'admin', params: ById },
  'GET /networks/:id/snippets': {
    summary: 'Lines for another DHCP server',
    role: 'viewer',
    params: ById,
    query: PageQuery,
    response: pageOf(DhcpSnippet),
  },
  'GET /leases': { summary: 'List leases by address', role: 'viewer', query: LeaseQuery, response: pageOf(Lease) },
  'GET /leases/:id': { summary: 'Read the lease of an address', role: 'viewer', params: ById, response: Lease },
  'DELETE /leases/:id': { summary: 'Free an address', role: 'admin', params: ById },

  'GET /audit': {
    summary: 'List changes, newest first',
    role: 'admin',
    query: PageQuery,
    response: pageOf(AuditEntry),
  },
} as const satisfies Record<string, RouteDefinition>;

export type Routes = typeof routes;
export type RouteKey = keyof Routes;

type Part = 'params' | 'query' | 'body';

/** A request as a client writes it. */
export type RouteRequest<Key extends RouteKey> = {
  [P in keyof Routes[Key] & ('params' | 'body')]: z.input<Routes[Key][P]>;
} & { [P in keyof Routes[Key] & 'query']?: z.input<Routes[Key][P]> } & { [P in keyof Routes[Key] & 'upload']: Blob };

/** A request once it has been checked and its defaults filled in. */
export type RouteInput<Key extends RouteKey> = { [P in keyof Routes[Key] & Part]: z.output<Routes[Key][P]> };

export type RouteResponse<Key extends RouteKey> = Routes[Key] extends { response: infer Schema }
  ? z.output<Schema>
  : undefined;

export function successStatus(route: RouteDefinition): number {
  if (route.creates) return 201;
  return route.response ? 200 : 204;
}
