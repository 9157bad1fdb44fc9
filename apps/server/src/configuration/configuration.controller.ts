import { Controller, StreamableFile } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { ConfigurationService } from './configuration.service.ts';

@Controller()
export class ConfigurationController {
  constructor(private readonly configuration: ConfigurationService) {}

  @Route('GET /configuration')
  async export(): Answer<'GET /configuration'> {
    return new StreamableFile(Buffer.from(await this.configuration.export()), {
      type: 'application/yaml; charset=utf-8',
      disposition: 'attachment; filename="bootline.yaml"',
    });
  }

  @Route('POST /configuration/apply')
  apply({ caller, request, query }: Call<'POST /configuration/apply'>): Answer<'POST /configuration/apply'> {
    return this.configuration.apply(caller, request, query);
  }
}
