import { Controller } from '@nestjs/common';
import { ChangesService } from '../changes/changes.service.ts';
import { type Answer, type Call, Route } from '../http/route.ts';
import { LoaderSearch } from '../loaders/loader-search.ts';
import { LibraryService } from './library.service.ts';

@Controller()
export class LibraryController {
  constructor(
    private readonly library: LibraryService,
    private readonly loaders: LoaderSearch,
    private readonly changes: ChangesService,
  ) {}

  @Route('POST /library/scan')
  async scan({ caller }: Call<'POST /library/scan'>): Answer<'POST /library/scan'> {
    await this.changes.note(caller, { action: 'scan', resource: 'images' });
    await Promise.all([this.library.scan(), this.loaders.scan()]);
  }
}
