export class Readiness {
  state: 'starting' | 'ready' | 'stopping' = 'starting';
}
