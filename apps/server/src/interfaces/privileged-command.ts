/** The variables that Bootline reads, and that sudo would drop. Only their names are shown. */
const OURS = /^(?:(?:BOOTLINE|BSDPY|SMEE|OTEL|AWS)_\w+|DATABASE_URL|KUBECONFIG|NODE_EXTRA_CA_CERTS|HOME)$/;

export interface Surroundings {
  platform: NodeJS.Platform;
  folder: string;
  uid: number;
  gid: number;
  variables: string[];
}

const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

/** A shell line that runs `command` again. On Linux it stays the same user, so the data folder never gets root's files. */
export function privilegedCommand(command: string[], capabilities: string[], here: Surroundings): string {
  const kept = here.variables.filter((name) => OURS.test(name)).sort();
  const added = capabilities.map((name) => `+${name}`).join();
  const asUser = [`--reuid=${here.uid}`, `--regid=${here.gid}`, '--init-groups'];
  const words = [
    'sudo',
    ...(kept.length > 0 ? [`--preserve-env=${kept.join()}`] : []),
    ...(here.platform === 'linux' ? ['setpriv', ...asUser, `--inh-caps=${added}`, `--ambient-caps=${added}`] : []),
    ...command,
  ];
  return `cd ${quoted(here.folder)} && ${words.map(quoted).join(' ')}`;
}
