import { type Command, Option } from 'commander';
import { type RemoteFlags, remoteOptions, serverUrl, withExamples } from '../remote/flags.ts';
import { seconds } from '../remote/values.ts';
import { addWithVariables } from '../variables.ts';

export interface LoginFlags extends RemoteFlags {
  username?: string;
  withToken?: true;
  role?: 'viewer' | 'operator' | 'admin';
  expires: number;
}

const LOGIN_HELP = `
Without a terminal, standard input holds one answer to a line: the user name (unless
--username is given), the password, and the code if the account needs one.`;

export function addLogin(program: Command): void {
  const login = program
    .command('login')
    .description('sign in to a server, and save a token for the other commands')
    .argument('[URL]', "the server's console; left out, that of the last login", serverUrl)
    .option('--username <NAME>', 'do not ask for it')
    .addOption(
      new Option('--with-token', 'paste a token from the console, as single-sign-on users must').conflicts([
        'username',
        'role',
        'expires',
      ]),
    )
    .addOption(new Option('--role <ROLE>', 'a weaker role than your own').choices(['viewer', 'operator', 'admin']))
    .addOption(
      new Option('--expires <DURATION>', 'how long the token lasts').argParser(seconds).default(30 * 86_400, '30d'),
    )
    .option('--json', 'print one JSON value')
    .addHelpText('after', LOGIN_HELP)
    .action(async (url: string | undefined, flags: LoginFlags) =>
      (await import('./login.ts')).login({ ...flags, url: url ?? flags.url }),
    );
  addWithVariables(login, optionsNamed('url', 'ca-file'));
  withExamples(login, [
    'login https://boot.example.org',
    'login https://boot.example.org --ca-file company-ca.pem --expires 8h',
    'login https://boot.example.org --with-token < token.txt',
  ]);

  const logout = program
    .command('logout')
    .description('revoke the saved token, and forget it')
    .argument('[URL]', 'left out, that of the last login', serverUrl)
    .option('--keep-token', 'only forget it: for a token that is used elsewhere, or a server that is gone')
    .option('--json', 'print one JSON value')
    .action(async (url: string | undefined, flags: RemoteFlags) =>
      (await import('./logout.ts')).logout({ ...flags, url: url ?? flags.url }),
    );
  addWithVariables(logout, optionsNamed('url', 'ca-file'));
  withExamples(logout, ['logout', 'logout https://boot.example.org --keep-token']);
}

const optionsNamed = (...names: string[]): Option[] =>
  remoteOptions().filter((option) => names.includes(option.name()));
