import type { Impact } from '@bootline/contract';

/** Ends a dry run. It is thrown so that whatever a service does after saving is skipped, without its knowing. */
export class Previewed extends Error {
  constructor(readonly impact: Impact) {
    super('The change was previewed, and not made.');
  }
}
