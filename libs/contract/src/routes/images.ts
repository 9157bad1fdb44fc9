import { z } from 'zod';
import { ById, pageOf, PageQuery } from '../common.ts';
import { Download, NewDownload } from '../downloads.ts';
import {
  ByVersion,
  Image,
  ImageBulkEdit,
  ImagePatch,
  ImageQuery,
  ImageVersion,
  NewImage,
  NewVersion,
  Preview,
  PreviewRequest,
  VersionPatch,
} from '../images.ts';
import { Loader, LoaderSource } from '../loaders.ts';
import type { RouteTable } from './definition.ts';

export const imageRoutes = {
  'GET /images': { summary: 'List images by name', role: 'viewer', query: ImageQuery, response: pageOf(Image) },
  'POST /images': {
    previews: true,
    summary: 'Add an image; an operator gives only source or folder, and name',
    role: 'operator',
    body: NewImage,
    response: Image,
    creates: true,
  },
  'POST /images/bulk-edit': {
    previews: true,
    summary: 'Switch many images on or off, or remove them',
    role: 'admin',
    body: ImageBulkEdit,
    response: z.object({ changed: z.int() }),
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
    readOnly: true,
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
    summary: 'List downloads from URLs, newest first',
    role: 'viewer',
    query: PageQuery,
    response: pageOf(Download),
  },
  'POST /downloads': {
    summary: 'Fetch an image or a file from a URL, in the background',
    role: 'admin',
    body: NewDownload,
    response: Download,
    creates: true,
  },
  'GET /downloads/:id': { summary: "Read a download's progress", role: 'viewer', params: ById, response: Download },
  'DELETE /downloads/:id': { summary: 'Cancel a download, or forget one that has ended', role: 'admin', params: ById },
  'POST /library/scan': { summary: 'Look again now for bundles and boot loaders', role: 'operator' },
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
} as const satisfies RouteTable;
