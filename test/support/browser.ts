import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type Locator, type Page } from 'playwright-core';
import { expect } from 'vitest';
import { atEnd } from './scratch.ts';
import { eventually } from './server.ts';

/** The headless shell is the same engine without the browser's own windows, which are costly to start. */
const PROGRAMS = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];

function findChromium(): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = PROGRAMS.flatMap((program) => folders.map((folder) => join(folder, program)));
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error('Chromium is not on the PATH. Install it (apt-get install chromium), or set CHROMIUM.');
  return found;
}

/** A name for loopback that the browser treats like any server on plain HTTP: not as a secure context. */
export const PLAIN_HOST = 'bootline.test';

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-gpu', '--disable-quic', '--no-proxy-server', `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`],
  });
}

export interface WatchedPage {
  page: Page;
  /** Errors in the browser's console, uncaught exceptions, and requests to any other origin. */
  faults: string[];
}

/** A page in a browser profile of its own, whose paths are relative to `origin`. */
export async function openPage(browser: Browser, origin: string): Promise<WatchedPage> {
  // With no graphics card, a pulsing dot takes a fifth of a core.
  const page = await browser.newPage({
    baseURL: origin,
    viewport: { width: 1440, height: 900 },
    reducedMotion: 'reduce',
  });
  const faults: string[] = [];
  const checkOrigin = (target: { url(): string }): void => {
    const { protocol, host } = new URL(target.url());
    if (protocol !== 'data:' && host !== new URL(origin).host) faults.push(`Left the origin: ${target.url()}`);
  };
  page.on('request', checkOrigin);
  page.on('websocket', checkOrigin);
  page.on('pageerror', (error) => faults.push(`Uncaught: ${error.message}`));
  page.on('console', (message) => {
    if (message.type() === 'error') faults.push(`${message.text()} (${message.location().url})`);
  });
  return { page, faults };
}

/** Follows the set-up link on the page's own origin, which need not be the one that the server printed. */
export async function createAdministrator(page: Page, setupUrl: string): Promise<void> {
  const { pathname, hash } = new URL(setupUrl);
  await page.goto(pathname + hash);
  await page.getByLabel('Username', { exact: true }).fill('admin');
  await page.getByLabel('Password', { exact: true }).fill('a password for tests');
  await page.getByRole('button', { name: 'Create administrator', exact: true }).click();
}

/** A new server's console, signed in as its first administrator and live. The browser closes with the test file. */
export async function openConsole(server: { url: string; setupUrl?: string }): Promise<WatchedPage> {
  const browser = await launchBrowser();
  atEnd(() => browser.close());
  const watched = await openPage(browser, server.url);
  await createAdministrator(watched.page, server.setupUrl!);
  await expectText(watched.page.getByRole('status', { name: 'Connection' }), /Live/);
  return watched;
}

/** Waits until the text of whatever the locator finds matches. */
export function expectText(locator: Locator, text: RegExp): Promise<void> {
  return eventually(async () => expect((await locator.allInnerTexts()).join('\n')).toMatch(text));
}

/** The browser logs every refused request as an error. This waits for just one, and takes it off the list. */
export async function expectOneRefusal(faults: string[]): Promise<void> {
  await eventually(() => expect(faults).toEqual([expect.stringMatching(/status of 40[09]/)]));
  faults.pop();
}

/** Goes there by the navigation, without loading a page. */
export async function openSection(page: Page, section: string): Promise<void> {
  await page.getByRole('navigation', { name: 'Sections' }).getByRole('link', { name: section }).click();
  await page.getByRole('heading', { level: 1, name: section }).waitFor();
}

export interface SocketLine {
  cut(): Promise<void>;
  mend(): void;
}

/** Passes the page's WebSockets to the real server through a line that a test can cut. Call it before loading. */
export async function tapSockets(page: Page): Promise<SocketLine> {
  const closers: (() => Promise<void>)[] = [];
  let mended = Promise.resolve();
  let mend = (): void => undefined;

  await page.routeWebSocket(/\/socket\.io\//, async (socket) => {
    // Holding a new connection, not refusing it, keeps socket.io from falling back to polling.
    await mended;
    const server = socket.connectToServer();
    closers.push(async () => {
      await socket.close();
      await server.close();
    });
  });
  return {
    async cut() {
      mended = new Promise((resolve) => (mend = resolve));
      await Promise.all(closers.splice(0).map((close) => close()));
    },
    mend: () => mend(),
  };
}

/** Finds the console's parts by their whole names, on a page that may be opened later. */
export function partsOf(page: () => Page) {
  return {
    button: (name: string) => page().getByRole('button', { name, exact: true }),
    link: (name: string) => page().getByRole('link', { name, exact: true }),
    field: (label: string) => page().getByLabel(label, { exact: true }),
    card: (name: string) => page().getByRole('region', { name, exact: true }),
    row: (text: string) => page().getByRole('row').filter({ hasText: text }),
    dialog: () => page().getByRole('dialog'),
    main: () => page().getByRole('main'),
  };
}
