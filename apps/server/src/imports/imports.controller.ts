import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { HostImportsService } from './host-imports.service.ts';

@Controller()
export class ImportsController {
  constructor(private readonly imports: HostImportsService) {}

  @Route('POST /imports')
  import({ caller, request, query }: Call<'POST /imports'>): Answer<'POST /imports'> {
    return this.imports.import(caller, request, query);
  }
}
