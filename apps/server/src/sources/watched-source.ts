import type { Imported } from '@bootline/importers';

/** Something outside Bootline that lists machines, and owns them. */
export interface WatchedSource {
  /** Stored with its machines and shown to people, so it is the same after a restart and holds no secret. */
  readonly id: string;
  /** Such as `file`. */
  readonly kind: string;
  /**
   * Supplies the whole list now, and again whenever it changes. A list with an error among its problems changes no
   * machine, and that is also how to say that the source cannot be reached. The server is not ready until this
   * resolves, so it must not wait long for another host.
   */
  start(supply: (imported: Imported) => void): Promise<void>;
  stop(): Promise<void>;
}
