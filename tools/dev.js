import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { context } from 'esbuild';
import { bundleOptions } from './bundle-options.js';
import { BUILD_STAMP } from './prepare.js';
import { root, scriptOf, toolEnvironment } from './shell.js';

const CONSOLE_URL = 'http://127.0.0.1:3000';

const BEHIND_NEXT = ['--trusted-proxy', '127.0.0.1'];

/** Restarts the server after each edit, and runs the console with hot reloading in front of it. */
export async function develop(serveArgs) {
  // The bundle is about to stop matching what `npm start` last built.
  rmSync(BUILD_STAMP, { force: true });
  const start = (args, cwd, env) =>
    spawn(process.execPath, args, { cwd, stdio: 'inherit', env: { ...toolEnvironment, ...env } });
  const next = start(
    [scriptOf('next'), 'dev', '--hostname', '127.0.0.1', '--port', '3000'],
    join(root, 'apps/console'),
  );
  let server;

  const restart = {
    name: 'restart',
    setup(build) {
      build.onEnd(async ({ errors }) => {
        if (errors.length > 0) return;
        await stop(server);
        const data = process.env.BOOTLINE_DATA ?? join(root, '.dev-data');
        server = start(
          [join(root, 'apps/cli/bin/bootline.js'), 'serve', ...BEHIND_NEXT, ...serveArgs],
          process.env.INIT_CWD,
          {
            BOOTLINE_DATA: data,
          },
        );
        console.error(`Use the console at ${CONSOLE_URL}, also for the set-up link: it reloads as you edit.`);
      });
    },
  };
  const watcher = await context({ ...bundleOptions, plugins: [...bundleOptions.plugins, restart] });
  await watcher.watch();

  await new Promise((resolve) => ['SIGINT', 'SIGTERM'].forEach((signal) => process.on(signal, resolve)));
  await watcher.dispose();
  await Promise.all([stop(server), stop(next)]);
}

async function stop(child) {
  if (child?.exitCode === null && child.signalCode === null && child.kill()) await once(child, 'exit');
}
