// Carries out a Dockerfile without Docker. Each stage is a folder, and this host stands in for its base image.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { succeed } from './lab-host.ts';
import { scratchFolder } from './scratch.ts';

interface Build {
  context: string;
  /** Stages that the caller has built already, as folders. */
  stages: Record<string, string>;
}

const shell = (script: string, cwd: string) => succeed(['sh', '-ec', script], { cwd, timeout: 600_000 });

export async function buildImage(file: string, { context, stages: given }: Build) {
  const stages = { ...given };
  const lines = readFileSync(file, 'utf8').replaceAll('\\\n', '').split('\n');
  const image = { root: '', workdir: '', env: {} as Record<string, string>, settings: {} as Record<string, string> };
  let skipped = false;
  const inside = (path: string) => join(image.root, path.startsWith('/') ? '' : image.workdir, path);

  for (const line of lines.filter((each) => /^\w/.test(each))) {
    const [, verb = '', rest = ''] = /^(\w+) (.*)/.exec(line)!;
    if (verb === 'FROM') {
      const name = / AS (\w+)/.exec(rest)?.[1] ?? 'last';
      skipped = name in given;
      Object.assign(image, { root: (stages[name] ??= scratchFolder()), workdir: '/', env: {}, settings: {} });
    } else if (skipped) {
      continue;
    } else if (verb === 'WORKDIR') {
      mkdirSync(inside((image.workdir = rest)), { recursive: true });
    } else if (verb === 'RUN') {
      const packages = /^apt-get update && apt-get install(?: -\S+)* ([\w .+-]+)$/.exec(rest)?.[1];
      if (!packages && rest.includes('apt-get')) throw new Error(`This would change the host: ${line}`);
      await shell(packages ? `dpkg --status ${packages}` : rest, inside('.'));
    } else if (verb === 'COPY') {
      const flag = (name: string) => new RegExp(`--${name}=(\\S+)`).exec(rest)?.[1];
      const paths = rest.split(' ').filter((word) => !word.startsWith('--'));
      const target = inside(paths.pop()!);
      const from = flag('from') ? stages[flag('from')!]! : context;
      const sources = paths.map((path) => join(from, path)).join(' ');
      const owning = flag('chown') ? `chown -R ${flag('chown')} ${target}` : '';
      await shell(`mkdir -p "$(dirname ${target})"; cp -a ${sources} ${target}; ${owning}`, image.root);
    } else if (verb === 'ENV') {
      Object.assign(image.env, Object.fromEntries(rest.split(' ').map((pair) => pair.split('='))));
    } else if (['USER', 'VOLUME', 'HEALTHCHECK', 'ENTRYPOINT', 'CMD'].includes(verb)) {
      image.settings[verb] = rest;
    } else {
      throw new Error(`Not known here: ${line}`);
    }
  }

  const moved = (text: string) => text.replace(/^\/(?=opt\/|data\b)/, `${image.root}/`);
  const words = (verb: string) => (JSON.parse(/\[.*\]/.exec(image.settings[verb]!)![0]) as string[]).map(moved);
  return {
    root: image.root,
    user: image.settings.USER!,
    env: Object.entries(image.env).map(([name, value]) => `${name}=${moved(value)}`),
    command: [...words('ENTRYPOINT'), ...words('CMD')],
    healthCheck: words('HEALTHCHECK'),
  };
}
