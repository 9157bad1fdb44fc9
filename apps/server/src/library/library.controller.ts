import { Controller } from '@nestjs/common';
import { type Answer, Route } from '../http/route.ts';
import { LibraryService } from './library.service.ts';

@Controller()
export class LibraryController {
  constructor(private readonly library: LibraryService) {}

  @Route('POST /library/scan')
  async scan(): Answer<'POST /library/scan'> {
    await this.library.scan();
  }
}
