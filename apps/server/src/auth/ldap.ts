import { isIP } from 'node:net';
import { Client, type Entry, Filter, InvalidCredentialsError } from 'ldapts';
import { log } from '../common/log.ts';
import { type OutsideIdentity, strongestRole, usernameIn } from './outside-users.ts';
import type { LdapSettings } from './provider-settings.ts';
import { Refused, wrongPassword } from './refused.ts';

const DEADLINE_MS = 10_000;

/** Finds the user, then proves the password by binding as them. Each sign-in has a connection of its own. */
export async function askDirectory(
  settings: LdapSettings,
  username: string,
  password: string,
): Promise<OutsideIdentity> {
  // A bind with no password is an anonymous one, which many servers let succeed (RFC 4513, 5.1.2).
  if (password === '') throw wrongPassword(undefined);
  const client = new Client({
    url: settings.url,
    connectTimeout: DEADLINE_MS,
    timeout: DEADLINE_MS,
    // Given for ldap://, these would make the library start with TLS.
    tlsOptions: settings.url.startsWith('ldaps:') ? tlsOptionsOf(settings) : undefined,
  });
  const lookUp = new LookUp(client, settings);
  let timer: NodeJS.Timeout | undefined;
  // The library's own limits leave out the StartTLS handshake.
  const deadline = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${DEADLINE_MS / 1000} s`)), DEADLINE_MS);
  });
  try {
    return await Promise.race([lookUp.identify(username, password), deadline]);
  } catch (error) {
    if (error instanceof Refused) throw error;
    log('error', `LDAP sign-in: ${settings.url} failed while ${lookUp.doing}: ${String(error)}`);
    const detail = "The directory could not be asked; the server's log has the reason. Local accounts still work.";
    throw new Refused(503, detail, { reason: `the directory failed while ${lookUp.doing}` });
  } finally {
    clearTimeout(timer);
    client.unbind().catch(() => undefined);
  }
}

class LookUp {
  doing = 'connecting';

  constructor(
    private readonly client: Client,
    private readonly settings: LdapSettings,
  ) {}

  async identify(typed: string, password: string): Promise<OutsideIdentity> {
    const { startTls, searcher, usernameAttribute, roles } = this.settings;
    if (startTls) await this.step('starting TLS', () => this.client.startTLS(tlsOptionsOf(this.settings)));
    if (searcher) await this.step('binding as --ldap-bind-dn', () => this.client.bind(searcher.dn, searcher.password));
    const entry = await this.step('searching --ldap-user-base', () => this.findUser(typed));
    const [spelling] = valuesOf(entry, usernameAttribute);
    const username = usernameIn(spelling, `directory entry's ${usernameAttribute}`, '--ldap-username-attribute');
    const groups = await this.step('searching --ldap-group-base', () => this.groupsOf(entry, String(spelling)));
    await this.step('binding as the user', () =>
      this.client.bind(entry.dn, password).catch((error: unknown) => {
        throw error instanceof InvalidCredentialsError ? wrongPassword(username) : error;
      }),
    );
    const held = new Set(groups.map(comparable));
    const role = strongestRole(roles, (group) => held.has(comparable(group)));
    return { provider: 'ldap', subject: subjectOf(entry), username, role };
  }

  private step<Result>(doing: string, work: () => Promise<Result>): Promise<Result> {
    // The library would connect again by itself, without StartTLS, and send the password in the clear.
    if (this.doing !== 'connecting' && !this.client.isConnected) throw new Error('the connection was closed');
    this.doing = doing;
    return work();
  }

  private async findUser(username: string): Promise<Entry> {
    const { userBase, userFilter, usernameAttribute } = this.settings;
    const { searchEntries } = await this.client.search(userBase, {
      filter: filled(userFilter, { username }),
      attributes: [usernameAttribute, 'memberOf', 'entryUUID', 'objectGUID'],
      explicitBufferAttributes: ['objectGUID'],
      sizeLimit: 2,
    });
    const [entry, another] = searchEntries;
    if (!entry) throw wrongPassword(undefined);
    if (another) throw new Refused(401, wrongPassword(undefined).message, { reason: 'several entries have that name' });
    return entry;
  }

  private async groupsOf(entry: Entry, username: string): Promise<string[]> {
    const { groupBase, groupFilter } = this.settings;
    if (groupBase === undefined) return valuesOf(entry, 'memberOf').map(String);
    const filter = filled(groupFilter, { dn: entry.dn, username });
    const { searchEntries } = await this.client.search(groupBase, { filter, attributes: ['1.1'] });
    return searchEntries.map(({ dn }) => dn);
  }
}

function tlsOptionsOf({ url, ca }: LdapSettings): { host: string; servername?: string; ca?: string } {
  // After StartTLS, Node would check the certificate against "localhost" unless it is told the host.
  const host = new URL(url).hostname.replace(/^\[|\]$/g, '');
  return { host, servername: isIP(host) ? undefined : host, ca };
}

/** In one pass, so that a value is never read as a placeholder. */
function filled(filter: string, values: Record<string, string>): string {
  return filter.replace(/\{(dn|username)\}/g, (_match, name: string) => Filter.escape(values[name] ?? ''));
}

function valuesOf(entry: Entry, attribute: string): (string | Buffer)[] {
  return Object.entries(entry).flatMap(([name, values]): (string | Buffer)[] =>
    name.toLowerCase() === attribute.toLowerCase() ? [values].flat() : [],
  );
}

/** Active Directory has `objectGUID`, and most others `entryUUID`. */
function subjectOf(entry: Entry): string {
  const [id = comparable(entry.dn)] = [...valuesOf(entry, 'entryUUID'), ...valuesOf(entry, 'objectGUID')];
  return typeof id === 'string' ? id : id.toString('hex');
}

/** One spelling for a DN: letter case, spaces around separators and the two ways to escape do not count. */
function comparable(dn: string): string {
  return dn
    .replace(
      /\\([\da-f]{2}|.)/gi,
      (_match, escaped: string) => `\\${escaped.length === 2 ? escaped : Buffer.from(escaped).toString('hex')}`,
    )
    .replace(/\s*([,=+])\s*/g, '$1')
    .toLowerCase();
}
