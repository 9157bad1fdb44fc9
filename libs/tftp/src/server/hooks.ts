import { asError } from '../protocol/errors.ts';

/** A fault in the caller's hook is reported as a process warning, and must not take other transfers down. */
export function callHook(hook: () => void): void {
  try {
    hook();
  } catch (error) {
    process.emitWarning(asError(error));
  }
}
