import { Controller } from '@nestjs/common';
import { type Answer, Route } from '../http/route.ts';
import { LoaderSearch } from '../loaders/loader-search.ts';
import { LibraryService } from './library.service.ts';

@Controller()
export class LibraryController {
  constructor(
    private readonly library: LibraryService,
    private readonly loaders: LoaderSearch,
  ) {}

  @Route('POST /library/scan')
  async scan(): Answer<'POST /library/scan'> {
    await Promise.all([this.library.scan(), this.loaders.scan()]);
  }
}
