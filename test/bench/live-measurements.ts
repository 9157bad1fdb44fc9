import { availableParallelism, cpus, loadavg } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Boot } from '@bootline/contract';
import type { Browser, Page } from 'playwright-core';
import { io } from 'socket.io-client';
import type { Played } from '../support/agents/storm.ts';
import { createAdministrator, launchBrowser, openPage } from '../support/browser.ts';
import { startPostgresIn } from '../support/lab-postgres.ts';
import { startLab } from '../support/lab-server.ts';
import { serveStorms } from '../support/lab-storm.ts';
import { ADMIN_TOKEN } from '../support/server.ts';
import { cleanUp } from './without-vitest.ts';

const AT_ONCE = Number(process.argv[2] ?? 200);
const DATABASES = (['embedded', 'postgres'] as const).filter((name) => name === (process.argv[3] ?? name));
const WARM_UP = { machines: 10, apartMs: 100 };
const PLANS = {
  idle: { machines: 20, apartMs: 400 },
  [`${AT_ONCE} over 5 s`]: { machines: AT_ONCE, apartMs: 5000 / AT_ONCE },
  [`${AT_ONCE} at once`]: { machines: AT_ONCE },
};
const PATIENCE_MS = 60_000;

type Times = Record<string, number>;

function spread(played: Played[], shownAt: Times, from: 'askedAt' | 'servedAt') {
  const times = played.flatMap((each) => (each.mac in shownAt ? [shownAt[each.mac]! - each[from]] : []));
  const at = (share: number) => times.sort((a, b) => a - b)[Math.ceil(times.length * share) - 1];
  return `${at(0.5)} / ${at(0.95)} (${times.length})`;
}

/** Notes when each MAC address is first on the page. The Overview lists only the latest boots, so some never are. */
async function watchPage(page: Page) {
  await page.evaluate(() => {
    const shownAt: Times = {};
    Object.assign(window, { shownAt });
    new MutationObserver(() => {
      for (const mac of document.body.textContent.match(/02:57:00:00:..:../g) ?? []) shownAt[mac] ??= Date.now();
    }).observe(document.body, { subtree: true, childList: true, characterData: true });
  });
  return () => page.evaluate(() => (window as unknown as { shownAt: Times }).shownAt);
}

async function measure(browser: Browser, database: 'embedded' | 'postgres') {
  const lab = await startLab();
  const wrapper = database === 'postgres' ? ['env', `DATABASE_URL=${await startPostgresIn(lab.srv)}`] : [];
  const { server, storm } = await serveStorms(lab, { wrapper });
  const { page } = await openPage(browser, server.url);
  await createAdministrator(page, server.setupUrl!);
  await page.getByRole('status', { name: 'Connection' }).getByText('Live').waitFor();
  const onPage = await watchPage(page);

  const [heardAt, servedAt]: [Times, Times] = [{}, {}];
  const socket = io(server.url, { auth: { token: ADMIN_TOKEN }, transports: ['websocket'] });
  socket.on('boot', ({ mac, state }: Boot) => {
    heardAt[mac] ??= Date.now();
    if (state !== 'active') servedAt[mac] ??= Date.now();
  });
  try {
    await storm(WARM_UP);
    const rows: Record<string, object> = {};
    for (const [name, plan] of Object.entries(PLANS)) {
      await sleep(1500);
      const played = await storm(plan);
      for (const end = Date.now() + PATIENCE_MS; played.some(({ mac }) => !servedAt[mac]); await sleep(100)) {
        if (Date.now() > end) throw new Error('Some boots never reached the socket as served.');
      }
      await sleep(500);
      rows[`${database}, ${name}`] = {
        'first packet to socket': spread(played, heardAt, 'askedAt'),
        'last byte to socket': spread(played, servedAt, 'servedAt'),
        'first packet to page': spread(played, await onPage(), 'askedAt'),
        load: Number(loadavg()[0]!.toFixed(1)),
      };
    }
    return rows;
  } finally {
    socket.close();
    await page.close();
    await cleanUp();
  }
}

// Ctrl-C ends the programs in the lab, and the measurement that then fails takes the lab down.
process.on('SIGINT', () => undefined);
const browser = await launchBrowser();
try {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
  console.log('Milliseconds, p50 / p95 (samples). The machines, the server and Chromium share this computer.');
  for (const database of DATABASES) console.table(await measure(browser, database));
} finally {
  await browser.close();
  await cleanUp();
}
