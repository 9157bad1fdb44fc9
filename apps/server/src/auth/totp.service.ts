import type { RecoveryCodes, TotpEnrolment, TotpStatus } from '@bootline/contract';
import { PrismaClient, type User } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { ChangesService } from '../changes/changes.service.ts';
import { logFault } from '../common/log.ts';
import { invalidField, Problem } from '../http/problem.ts';
import { Vault } from '../secrets/vault.ts';
import { endSessions } from '../team/end-sessions.ts';
import type { Caller } from './caller.ts';
import { hashRecoveryCode, isTotpCode, newRecoveryCodes, newTotpSecret, stepOf, totpUri } from './one-time-codes.ts';
import { verifyPassword } from './secrets.ts';
import { CODE_PAUSE_MS, SignInThrottle } from './sign-in-throttle.ts';

export const WRONG_CODE = 'is wrong, or has been used already';
const OFFER_MS = 15 * 60_000;
const ALREADY_ON = 'Two-step sign-in is already on. Turn it off first.';

/** The second step of a local sign-in. */
@Injectable()
export class TotpService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly vault: Vault,
    private readonly throttle: SignInThrottle,
  ) {}

  async status(caller: Caller): Promise<TotpStatus> {
    const { user } = await this.signedIn(caller);
    return { enabled: user.totpSecret !== null, recoveryCodesLeft: user.recoveryCodes.length };
  }

  async start(caller: Caller, password: string, request: Request): Promise<TotpEnrolment> {
    const { user, sessionId } = await this.signedIn(caller);
    if (user.provider !== 'local') throw new Problem(409, 'Your provider signs you in. Set up a second step there.');
    if (user.totpSecret) throw new Problem(409, ALREADY_ON);
    await this.checkPassword(user, password, request);
    const secret = newTotpSecret();
    // With the session, since the code may be sent to another node.
    const totpOffer = this.vault.seal(`${secret} ${Date.now() + OFFER_MS}`, `totp-offer:${sessionId}`);
    await this.prisma.session.updateMany({ where: { id: sessionId }, data: { totpOffer } });
    return { secret, uri: totpUri(secret, `${user.username} at ${request.hostname.replaceAll(':', '.')}`) };
  }

  async confirm(caller: Caller, code: string): Promise<RecoveryCodes> {
    const { user, sessionId, offer } = await this.signedIn(caller);
    const [secret, until] = offer ? this.vault.open(offer, `totp-offer:${sessionId}`).split(' ') : [];
    if (!secret || Number(until) < Date.now())
      throw new Problem(409, 'No set-up is under way, or it took over 15 minutes. Start again.');
    const totpLastStep = stepOf(secret, code, Date.now());
    if (totpLastStep === undefined) throw invalidField('code', "is wrong; check the device's clock and the server's");
    const recoveryCodes = newRecoveryCodes();
    const totpSecret = this.vault.seal(secret, purposeOf(user));
    await this.changes.commit(caller, async (change) => {
      const { db, touch, note } = change;
      const data = { totpSecret, totpLastStep, recoveryCodes: recoveryCodes.map(hashRecoveryCode) };
      const { count } = await db.user.updateMany({ where: { id: user.id, totpSecret: null }, data });
      if (count === 0) throw new Problem(409, ALREADY_ON);
      await db.session.updateMany({ where: { id: sessionId }, data: { totpOffer: null } });
      // They were opened with the password alone.
      await endSessions(change, user.id, sessionId);
      touch('users', [user.id]);
      note({ action: 'totp-enable', resource: 'users', resourceId: user.id, name: user.username });
    });
    return { recoveryCodes };
  }

  async remove(
    caller: Caller,
    { password, code }: { password: string; code: string },
    request: Request,
  ): Promise<void> {
    const { user } = await this.signedIn(caller);
    if (!user.totpSecret) throw new Problem(409, 'Two-step sign-in is already off.');
    await this.checkPassword(user, password, request);
    await this.spend(user, code, request, invalidField('code', WRONG_CODE));
    await this.changes.commit(caller, async ({ db, touch, note }) => {
      await db.user.update({
        where: { id: user.id },
        data: { totpSecret: null, totpLastStep: null, recoveryCodes: [] },
      });
      touch('users', [user.id]);
      note({ action: 'totp-disable', resource: 'users', resourceId: user.id, name: user.username });
    });
  }

  /** Uses up an app's code or a recovery code, or throws `refusal`. Of two that race with one code, one wins. */
  spend(user: User, code: string, request: Request, refusal: Problem): Promise<void> {
    const check = async (): Promise<void> => {
      const spent = isTotpCode(code) ? await this.spendStep(user, code) : await this.spendRecoveryCode(user, code);
      if (spent === 0) throw refusal;
    };
    return this.throttle.guard(request, `code:${user.id}`, check, CODE_PAUSE_MS);
  }

  private async spendStep(user: User, code: string): Promise<number> {
    const step = stepOf(this.secretOf(user), code, Date.now());
    if (step === undefined) return 0;
    const where = { id: user.id, OR: [{ totpLastStep: null }, { totpLastStep: { lt: step } }] };
    return (await this.prisma.user.updateMany({ where, data: { totpLastStep: step } })).count;
  }

  private spendRecoveryCode({ id }: User, code: string): Promise<number> {
    const hash = hashRecoveryCode(code);
    return this.prisma.$executeRaw`
      UPDATE users SET recovery_codes = array_remove(recovery_codes, ${hash}::text)
      WHERE id = ${id} AND ${hash}::text = ANY(recovery_codes)`;
  }

  private secretOf(user: User): string {
    try {
      return this.vault.open(user.totpSecret ?? '', purposeOf(user));
    } catch (error) {
      logFault(`Decrypting the second step of ${user.username}`, error);
      throw new Problem(503, "The server's secret.key is missing or has changed. Use a recovery code instead.");
    }
  }

  private checkPassword(user: User, password: string, request: Request): Promise<void> {
    return this.throttle.guard(request, `password:${user.username}`, async () => {
      if (!(await verifyPassword(password, user.passwordHash))) throw invalidField('password', 'is wrong');
    });
  }

  private async signedIn({ session }: Caller): Promise<{ user: User; sessionId: string; offer: string | null }> {
    const row =
      session && (await this.prisma.session.findUnique({ where: { id: session.id }, include: { user: true } }));
    if (!row) throw new Problem(409, 'Two-step sign-in is managed by a person who has signed in, not with a token.');
    return { user: row.user, sessionId: row.id, offer: row.totpOffer };
  }
}

const purposeOf = ({ id }: User): string => `totp:${id}`;
