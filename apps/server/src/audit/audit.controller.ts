import type { AuditEntry } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { type Export, exportList } from '../http/export.ts';
import { type Answer, type Call, Route } from '../http/route.ts';
import { AuditService } from './audit.service.ts';

const COLUMNS: Export<AuditEntry>['columns'] = {
  id: ({ id }) => id,
  at: ({ at }) => at,
  actor: ({ actor }) => actor,
  userId: ({ userId }) => userId,
  tokenId: ({ tokenId }) => tokenId,
  tokenName: ({ tokenName }) => tokenName,
  address: ({ address }) => address,
  action: ({ action }) => action,
  resource: ({ resource }) => resource,
  resourceId: ({ resourceId }) => resourceId,
  name: ({ name }) => name,
  fields: ({ fields }) => fields.join(', '),
  before: ({ before }) => before && JSON.stringify(before),
  after: ({ after }) => after && JSON.stringify(after),
  hash: ({ hash }) => hash,
};

@Controller()
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Route('GET /audit')
  list({ query }: Call<'GET /audit'>): Answer<'GET /audit'> {
    return this.audit.list(query);
  }

  @Route('GET /audit/export')
  export({ request, query: { format, ...filter } }: Call<'GET /audit/export'>): Answer<'GET /audit/export'> {
    const read: Export<AuditEntry>['read'] = (page) => this.audit.list({ ...filter, ...page });
    return exportList(request, { name: 'audit', format, columns: COLUMNS, read });
  }

  @Route('GET /audit/verify')
  verify({ query }: Call<'GET /audit/verify'>): Answer<'GET /audit/verify'> {
    return this.audit.verify(query.head);
  }

  // After the two above, which it would take for ids.
  @Route('GET /audit/:id')
  get({ params }: Call<'GET /audit/:id'>): Answer<'GET /audit/:id'> {
    return this.audit.get(params.id);
  }

  @Route('GET /changes')
  changes({ query }: Call<'GET /changes'>): Answer<'GET /changes'> {
    return this.audit.changes(query);
  }
}
