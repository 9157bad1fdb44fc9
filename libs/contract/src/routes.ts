import { z } from 'zod';
import { AuditEntry } from './audit.ts';
import { type Role, Session, Setup, SignIn } from './auth.ts';
import { Boot, BootQuery, BootWithEvents, TestBootRequest, TestBootResult } from './boots.ts';
import { Brake, BrakePatch } from './brake.ts';
import { Download, NewDownload } from './downloads.ts';
import { GridEdit, GridRow } from './grid.ts';
import { ById, MacInput, pageOf, PageQuery, SearchQuery } from './common.ts';
import { Entitlement, EntitlementPatch, EntitlementQuery, NewEntitlement } from './entitlements.ts';
import { ExplainRequest, Explanation } from './explain.ts';
import { Storage, StoredFile, UploadQuery } from './files.ts';
import {
  ByVersion,
  Image,
  ImagePatch,
  ImageVersion,
  NewImage,
  NewVersion,
  Preview,
  PreviewRequest,
  VersionPatch,
} from './images.ts';
import { Loader, LoaderSource } from './loaders.ts';
import {
  Adapter,
  BulkEdit,
  Machine,
  MachinePatch,
  MachineQuery,
  Merge,
  ModelCount,
  NewAdapter,
  NewMachine,
  PowerRequest,
  PowerResult,
  PowerState,
} from './machines.ts';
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
  /** With `?dryRun=true` it changes nothing, and answers with the change's `Impact`. */
  previews?: true;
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
  'POST /images': {
    previews: true,
    summary: 'Add an image',
    role: 'admin',
    body: NewImage,
    response: Image,
    creates: true,
  },
  'GET /images/:id': { summary: 'Read an image', role: 'viewer', params: ById, response: Image },
  'PATCH /images/:id': {
    previews: true,
    summary: 'Change an image',
    role: 'admin',
    params: ById,
    body: ImagePatch,
    response: Image,
  },
  'DELETE /images/:id': {
    previews: true,
    summary: 'Remove an image, or forget one whose bundle is gone',
    role: 'admin',
    params: ById,
  },
  'POST /images/:id/preview': {
    summary: "Fill in an image's templates for one machine",
    role: 'operator',
    params: ById,
    body: PreviewRequest,
    response: Preview,
  },
  'GET /images/:id/versions': {
    summary: "List an image's kept versions, newest first",
    role: 'viewer',
    params: ById,
    query: PageQuery,
    response: pageOf(ImageVersion),
  },
  'POST /images/:id/versions': {
    summary: 'Add a version without making it current',
    role: 'admin',
    params: ById,
    body: NewVersion,
    response: ImageVersion,
    creates: true,
  },
  'PATCH /images/:id/versions/:number': {
    summary: 'Try a version on chosen machines',
    role: 'admin',
    params: ByVersion,
    body: VersionPatch,
    response: ImageVersion,
    previews: true,
  },
  'DELETE /images/:id/versions/:number': {
    summary: 'Remove a version that is not current',
    role: 'admin',
    params: ByVersion,
  },
  'GET /downloads': {
    summary: 'List imports from URLs, newest first',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(Download),
  },
  'POST /downloads': {
    summary: 'Import from a URL, in the background',
    role: 'admin',
    body: NewDownload,
    response: Download,
    creates: true,
  },
  'GET /downloads/:id': { summary: "Read an import's progress", role: 'viewer', params: ById, response: Download },
  'DELETE /downloads/:id': { summary: 'Cancel an import, or forget one that has ended', role: 'admin', params: ById },
  'GET /storage': { summary: 'Disk use', role: 'viewer', response: Storage },
  'POST /storage/collect': { summary: 'Remove the unused files now', role: 'admin', response: Storage },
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
    previews: true,
    summary: 'Change a machine',
    role: 'operator',
    params: ById,
    body: MachinePatch,
    response: Machine,
  },
  'DELETE /machines/:id': { summary: 'Forget a machine; its boots stay', role: 'operator', params: ById },
  'POST /machines/bulk': {
    summary: 'Change, arm or forget many machines',
    role: 'operator',
    body: BulkEdit,
    response: z.object({ changed: z.int() }),
    previews: true,
  },
  'POST /machines/:id/merge': {
    summary: 'Merge another machine into this one',
    role: 'operator',
    params: ById,
    body: Merge,
    response: Machine,
    previews: true,
  },
  'GET /machines/:id/power': {
    summary: "Ask the machine's Redfish controller",
    role: 'operator',
    params: ById,
    response: PowerState,
  },
  'POST /machines/:id/power': {
    summary: 'Wake a machine, or switch it through Redfish',
    role: 'operator',
    params: ById,
    body: PowerRequest,
    response: PowerResult,
  },
  'GET /adapters': {
    summary: 'List the MAC addresses that are marked as shared adapters',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(Adapter),
  },
  'POST /adapters': {
    summary: 'Mark a MAC address as a shared adapter',
    role: 'operator',
    body: NewAdapter,
    response: Adapter,
    creates: true,
  },
  'DELETE /adapters/:id': { summary: 'Remove that mark', role: 'operator', params: z.object({ id: MacInput }) },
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
    previews: true,
    summary: 'Add a rule, by default after all others',
    role: 'admin',
    body: NewEntitlement,
    response: Entitlement,
    creates: true,
  },
  'GET /entitlements/:id': { summary: 'Read a rule', role: 'viewer', params: ById, response: Entitlement },
  'PATCH /entitlements/:id': {
    previews: true,
    summary: 'Change a rule',
    role: 'admin',
    params: ById,
    body: EntitlementPatch,
    response: Entitlement,
  },
  'DELETE /entitlements/:id': { previews: true, summary: 'Remove a rule', role: 'admin', params: ById },
  'GET /grid': {
    summary: 'List models, each with its standing towards every image',
    role: 'viewer',
    query: SearchQuery,
    response: pageOf(GridRow),
  },
  'PATCH /grid': {
    summary: 'Assign an image to a model, or take it away',
    role: 'admin',
    body: GridEdit,
    response: GridRow,
    previews: true,
  },
  'GET /brake': { summary: 'Read the emergency brake', role: 'viewer', response: Brake },
  'PATCH /brake': {
    summary: 'Pause or resume all installers, or set the limit',
    role: 'operator',
    body: BrakePatch,
    response: Brake,
    previews: true,
  },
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

export type PreviewKey = { [Key in RouteKey]: Routes[Key] extends { previews: true } ? Key : never }[RouteKey];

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
