import { API_PREFIX, UPLOADS_PATH } from '@bootline/contract';
import { All, Controller, Req, Res, SetMetadata } from '@nestjs/common';
import type { Response } from 'express';
import { Problem } from '../http/problem.ts';
import { type CalledRequest, REQUIRED_ROLE } from '../http/route.ts';
import { UploadsService } from './uploads.service.ts';

const AT_ROOT = ['OPTIONS', 'POST'];
const AT_UPLOAD = ['OPTIONS', 'HEAD', 'PATCH', 'DELETE'];

/** tus speaks in headers, so these routes are not in the contract's table. The guard covers them all the same. */
@Controller()
export class UploadsController {
  constructor(private readonly uploads: UploadsService) {}

  @All(`${API_PREFIX}${UPLOADS_PATH}{/:id}`)
  @SetMetadata(REQUIRED_ROLE, 'operator')
  handle(@Req() request: CalledRequest, @Res() response: Response): Promise<void> {
    const allowed = request.params.id ? AT_UPLOAD : AT_ROOT;
    if (allowed.includes(request.method)) return this.uploads.handle(request, response);
    response.set('Allow', allowed.join(', '));
    throw new Problem(405, `This address takes ${allowed.join(', ')}. A finished upload is at ${API_PREFIX}/files/ID.`);
  }
}
