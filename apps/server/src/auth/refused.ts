import { type FieldError, Problem } from '../http/problem.ts';

/** A sign-in that failed. The audit log gets the reason, which may say more than a stranger is told. */
export class Refused extends Problem {
  constructor(
    status: number,
    detail: string,
    /** `username` only once it is known to be somebody's: people type passwords into that field. */
    readonly audit: { reason: string; username?: string },
    errors?: FieldError[],
  ) {
    super(status, detail, errors);
  }
}

export function wrongPassword(username: string | undefined): Refused {
  const reason = username === undefined ? 'no such user' : 'wrong password';
  return new Refused(401, 'The user name or the password is wrong.', { reason, username });
}

export function refuseIfDisabled({ disabled, username }: { disabled: boolean; username: string }): void {
  if (disabled)
    throw new Refused(403, 'This account is disabled. Ask an administrator.', { reason: 'disabled', username });
}
