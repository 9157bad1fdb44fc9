export interface ThreadSettings {
  folder: string;
}

export type ToThread =
  /** Whole messages of PostgreSQL's wire protocol. Answered by one `reply`. */
  | { type: 'request'; bytes: Uint8Array<ArrayBuffer> }
  /** A new connection takes over the only session. Answered by one `reply`. */
  | { type: 'connect' }
  | { type: 'close' };

export type FromThread =
  { type: 'ready' } | { type: 'reply'; bytes: Uint8Array<ArrayBuffer> } | { type: 'failed'; reason: string };
