export class Readiness {
  /** It is catching up from the start of an outage until it has read what it missed. */
  state: 'starting' | 'ready' | 'catching up' | 'stopping' = 'starting';
}
