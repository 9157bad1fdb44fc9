export class RunState {
  /** It is catching up from the start of an outage until it has read what it missed. */
  phase: 'starting' | 'ready' | 'catching up' | 'stopping' = 'starting';
}
