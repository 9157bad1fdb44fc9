// An administrator shares the work, and later asks who did what: each test carries on from the one before.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import type { Browser, Page } from 'playwright-core';
import { Webhook as Verifier } from 'standardwebhooks';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectText, openConsole, openPage, openSection } from '../../support/browser.ts';
import { imageNamed, loopbackMac } from '../../support/loopback-mac.ts';
import { startWithOidc } from '../../support/oidc-server.ts';
import { startReceiver } from '../../support/receiver.ts';
import { appCode, stepNow } from '../../support/rfc6238.ts';
import type { TestServer } from '../../support/server.ts';
import { addMember, bearer, PASSWORD, send, signIn } from '../../support/team.ts';

let oidc: Awaited<ReturnType<typeof startWithOidc>>;
let server: TestServer;
let browser: Browser;
let admin: Page;
let faults: string[];
let grace: Page;
let graceFaults: string[];
let invitation: string;
let mac: Awaited<ReturnType<typeof loopbackMac>>;

beforeAll(async () => {
  oidc = await startWithOidc();
  ({ server } = oidc);
  await oidc.open();
  await writeBundle(join(server.library, 'Lab.nbi'));
  await server.api('POST /library/scan');
  mac = await loopbackMac(server);
  ({ page: admin, faults } = await openConsole(server));
  browser = admin.context().browser()!;
  ({ page: grace, faults: graceFaults } = await openPage(browser, server.url));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const press = (page: Page, name: string | RegExp) => page.getByRole('button', { name, exact: true }).last().click();
const fill = (page: Page, label: string, text: string) => page.getByLabel(label, { exact: true }).last().fill(text);
const card = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
const secretIn = (page: Page, name: string) => page.getByRole('figure', { name }).locator('code').innerText();
const entries = () => admin.getByRole('list', { name: 'Entries' });
const difference = () => admin.getByRole('table', { name: 'Difference' });

async function typeNewPassword(page: Page, password: string) {
  await fill(page, 'New password', password);
  await fill(page, 'New password again', password);
}

async function makeToken(page: Page, name: string, role: string, rolesOffered: number) {
  await press(page, 'New token');
  await fill(page, 'Name', name);
  await page.getByRole('radio', { name: role }).check();
  expect(await page.getByRole('radio').count()).toBe(rolesOffered);
  await press(page, 'Make token');
  await expectText(card(page, 'API tokens'), /Authorization: Bearer/);
  return bearer(await secretIn(page, `Token ${name}`));
}

it('adds a colleague with fewer rights and a token for a script, and later finds who changed a rule', async () => {
  const { id: imageId } = await imageNamed(server, 'Lab');
  await server.api('PATCH /images/:id', { params: { id: imageId }, body: { access: 'restricted' } });
  const machine = await server.api('POST /machines', {
    body: { name: 'Front desk', macs: [mac.mac], model: 'iMac14,2', labels: ['a'] },
  });
  const rule = await server.api('POST /entitlements', {
    body: { name: 'Lab Macs', effect: 'allow', match: { labels: ['lab'] }, imageIds: [imageId] },
  });

  await openSection(admin, 'Team');
  await press(admin, 'Invite');
  await fill(admin, 'Username', 'grace');
  await admin.getByRole('radio', { name: 'Operator' }).check();
  await press(admin, 'Make invitation');
  invitation = await secretIn(admin, 'Invitation for grace');
  const deploy = await makeToken(admin, 'Deploy', 'Admin', 3);

  await grace.goto(invitation);
  await typeNewPassword(grace, PASSWORD);
  await press(grace, 'Set password');
  await grace.getByRole('link', { name: 'Sign in' }).click();
  await fill(grace, 'Username', 'grace');
  await fill(grace, 'Password', PASSWORD);
  await press(grace, 'Sign in');
  await expectText(card(admin, 'People'), /grace\s+Password\s+Operator\s+(just now|.* ago)\s+Active/);
  expect(await card(admin, 'People').getByRole('figure').count()).toBe(0);
  await grace.getByRole('link', { name: 'Account of grace' }).click();
  const nightly = await makeToken(grace, 'Nightly', 'Operator', 2);

  // An operator's script may label a machine, and may not change a rule.
  const labelling = await send(server, nightly, `PATCH /machines/${machine.id}`, { labels: ['a', 'lab'] });
  const narrowing = [`PATCH /entitlements/${rule.id}`, { match: { labels: ['staff'] } }] as const;
  expect([labelling.status, (await send(server, nightly, ...narrowing)).status]).toEqual([200, 403]);
  await mac.select((await mac.list()).defaultImageId);
  expect((await send(server, deploy, ...narrowing)).status).toBe(200);
  expect(await mac.briefly.list()).toBeUndefined();

  // The Mac no longer boots. The operator can see why as well as the administrator.
  for (const page of [grace, admin]) {
    await page.goto('/entitlements/rules');
    await press(page, 'History of Lab Macs');
    await press(page, /^admin \(token Deploy\) changed the rule Lab Macs/);
    await expectText(page.getByRole('dialog'), /Labels\s+lab\s+staff[^]*added the rule Lab Macs/);
  }
  await admin.getByRole('link', { name: /^Entry \d+/ }).click();
  await expectText(admin.getByRole('main'), /admin changed the rule Lab Macs[^]*With the token Deploy/);

  await openSection(admin, 'Team');
  await press(admin, 'Revoke Deploy');
  await press(admin, 'Revoke token');
  await admin.getByText('Revoked Deploy').waitFor();
  expect((await send(server, deploy, 'GET /entitlements')).status).toBe(401);
  await admin.getByRole('link', { name: 'grace', exact: true }).click();
  await admin.getByRole('link', { name: 'All that they did' }).click();
  await expectText(entries(), /^grace \(token Nightly\) was refused[^]*changed the machine Front desk \(labels\)/);
  await expectText(entries(), /grace accepted their invitation/);
  expect(await entries().innerText()).not.toContain('changed the rule');
});

it('tells who changed what, live and by name, from the log, an object and a boot', async () => {
  await press(admin, 'Show all');
  await expectText(entries(), /admin added the user admin/);
  const [rule] = (await server.api('GET /entitlements')).items;
  await server.api('PATCH /entitlements/:id', { params: rule!, body: { defaultImageId: rule!.imageIds[0] } });
  await send(server, bearer('wrong'), 'GET /images');
  await expectText(entries(), /Someone unknown was refused[^]*changed the rule Lab Macs \(default image\)/);
  await press(admin, /changed the rule Lab Macs \(default image\)/);
  await expectText(difference(), /Default image\s+—\s+Lab/);
  await press(admin, /added the machine/);
  expect(await entries().innerText()).not.toMatch(/[0-9a-f]{8}-[0-9a-f]{4}|[{}]/);
  await press(admin, 'Verify');
  await expectText(admin.getByRole('note'), /chain is intact[^]*[0-9a-f]{64}/);

  await admin.getByLabel('Search the audit log').fill('front');
  await admin.waitForURL(/q=front/);
  await admin.getByLabel('Action', { exact: true }).selectOption('Changed');
  await admin.reload();
  await expectText(entries(), /^grace \(token Nightly\) changed the machine Front desk[^]{0,50}$/);
  // Everybody can be chosen, though nothing of theirs is on this page.
  await expectText(admin.getByLabel('Actor', { exact: true }), /admin\s+grace/);
  const [download] = await Promise.all([admin.waitForEvent('download'), press(admin, 'Export CSV')]);
  expect((await readFile(await download.path(), 'utf8')).trim().split('\r\n')).toHaveLength(2);

  await press(admin, /Front desk/);
  await admin.getByRole('link', { name: 'Go to the machine' }).click();
  await expectText(card(admin, 'Changes'), /changed the machine[^]*added the machine/);

  await admin.goto(`/boots/view?id=${(await mac.boots()).find(({ imageId }) => imageId)!.id}`);
  await card(admin, 'The change that gave it its image')
    .getByRole('button', { name: /Front desk \(labels\)/ })
    .click();
  await admin.getByRole('link', { name: /^Entry \d+/ }).click();
  await expectText(admin.getByRole('heading', { level: 1 }), /changed the machine Front desk/);
  await expectText(difference(), /Labels\s+a\s+a\s+lab/);
});

it('lets the colleague change their password, and then demotes, disables and removes them', async () => {
  await signIn(server, 'grace');
  await grace.goto('/account');
  await expectText(card(grace, 'Sign-ins'), /End\n[^]*Chrome on Linux[^]*This one/);
  await press(grace, 'Change');
  await fill(grace, 'Current password', PASSWORD);
  await typeNewPassword(grace, 'quite another password');
  await press(grace, 'Change password');
  await card(grace, 'Sign-ins').getByRole('button', { name: 'End' }).waitFor({ state: 'detached' });
  await grace.getByRole('dialog').waitFor({ state: 'detached' });

  await openSection(admin, 'Team');
  await expectText(card(admin, 'API tokens'), /Nightly[^]*grace/);
  await admin.getByRole('link', { name: 'grace', exact: true }).click();
  await press(admin, 'Change role');
  await admin.getByRole('radio', { name: 'Viewer' }).check();
  await press(admin, 'Save');
  await expectText(grace.getByRole('link', { name: 'Account of grace' }), /Viewer/);
  expect(graceFaults).toEqual([]);

  await press(admin, 'Disable');
  await press(admin, 'Disable user');
  await grace.getByRole('heading', { name: 'Sign in' }).waitFor();
  await grace.goto(invitation);
  await grace.getByRole('heading', { name: 'This link does not work' }).waitFor();
  await press(admin, 'Remove');
  await press(admin, 'Remove user');
  await expectText(card(admin, 'API tokens'), /No API tokens/);
  await grace.close();
});

it('adds a webhook, shows its secret once, follows its deliveries, and removes it', async () => {
  const receiver = await startReceiver();
  await openSection(admin, 'Settings');
  await expectText(card(admin, 'Metrics'), /metrics_path: \/api\/v1\/metrics/);
  await expectText(card(admin, 'Traces'), /Off\..*--otlp-endpoint/);
  await expectText(card(admin, 'Logs'), /standard error/);

  await press(admin, 'Add');
  await admin.getByLabel('URL', { exact: true }).fill(receiver.url);
  await admin.getByLabel('Name', { exact: true }).fill('Help desk');
  await admin.getByLabel('New machine').uncheck();
  await press(admin, 'Add webhook');
  const secret = await admin.getByRole('figure', { name: 'Signing secret of Help desk' }).locator('code').innerText();

  await press(admin, 'Send a test');
  const deliveries = card(admin, 'Deliveries to Help desk');
  await expectText(deliveries, /Test\s+Delivered/);
  const { body, headers } = receiver.requests[0]!;
  expect(new Verifier(secret).verify(body, headers as Record<string, string>)).toMatchObject({ type: 'webhook.test' });

  receiver.status = 503;
  const stranger = await loopbackMac(server);
  await stranger.briefly.list();
  await expectText(deliveries, new RegExp(`Boot failed\\s+${stranger.mac}\\s+Retrying[^]*503`));
  expect(await deliveries.innerText()).not.toContain('New machine');
  await admin.reload();
  await expectText(card(admin, 'Webhooks'), /Failing/);
  expect(await admin.content()).not.toContain(secret);

  await press(admin, 'Remove');
  await press(admin, 'Remove webhook');
  await expectText(card(admin, 'Webhooks'), /No webhooks/);
});

async function everyPage() {
  const { api } = server;
  const image = await api('POST /images', { body: { name: 'Menu', kind: 'ipxe', script: '#!ipxe\nshell\n' } });
  const machine = await api('POST /machines', { body: { name: 'Desk', macs: ['52:54:00:00:00:01'] } });
  await api('POST /entitlements', { body: { name: 'All', effect: 'allow', match: {}, imageIds: [image.id] } });
  const [network] = (await api('GET /networks')).items;
  return [
    ...['/', '/boots', '/machines', `/machines/view?id=${machine.id}`, '/images', `/images/view?id=${image.id}`],
    ...['/images/new', `/images/edit?id=${image.id}`, '/entitlements', '/entitlements/rules', '/networks'],
    ...[`/networks/view?id=${network!.id}`, '/loaders', '/settings', '/team', '/audit'],
  ];
}

const CONTROLS =
  'main :is(button, input[type=radio], input[type=checkbox]):not(:disabled, [aria-disabled=true]):visible';
/** Each is matched against a page's path and a control's name. */
const ONLY_READS = / (Export|Copy|Explain|History of|Show only|Show \d+ checks?|(added|changed) the)\b/;
const OPERATES =
  /^\/machines|^\/images (Upload|Folder)$| (Play a test boot|Set a limit|Pause all installers|Rescan|Preview)$/;

it('offers a viewer and an operator only what they may do, and is never refused', async () => {
  const paths = await everyPage();
  const offeredTo = async (role: 'viewer' | 'operator') => {
    const { page, faults } = await openPage(browser, server.url);
    const [name, value] = (await addMember(server, role, role)).session.cookie.split('=') as [string, string];
    await page.context().addCookies([{ name, value, url: server.url }]);
    const controls = new Set<string>();
    await page.goto('/nodes');
    await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
    for (const path of paths) {
      // As a link does, which costs far less than loading the console again.
      await page.evaluate(`next.router.push('${path}')`);
      await page.waitForURL(path);
      await page.waitForFunction(() => !document.querySelector('main [aria-busy=true], main .animate-pulse'));
      const names = await page
        .locator(CONTROLS)
        .evaluateAll((all) => all.map((each) => each.ariaLabel ?? (each.closest('label') ?? each).textContent));
      for (const each of names) controls.add(`${path.split('?')[0]} ${each.trim()}`);
    }
    expect(await page.getByRole('navigation', { name: 'Sections' }).innerText()).not.toMatch(/Team|Audit/);
    expect(faults).toEqual([]);
    await page.close();
    return [...controls];
  };
  const [viewer, operator] = await Promise.all([offeredTo('viewer'), offeredTo('operator')]);
  expect(viewer.filter((control) => !ONLY_READS.test(control))).toEqual([]);
  expect(operator.filter((control) => !ONLY_READS.test(control) && !OPERATES.test(control))).toEqual([]);
  expect(operator).toEqual(expect.arrayContaining(['/machines/view Boot once', '/images Upload']));
}, 180_000);

it('turns on a second step, and then asks for it', async () => {
  const page = admin;
  await page.goto('/account');
  await press(page, 'Turn on');
  await fill(page, 'Password', PASSWORD);
  await press(page, 'Continue');
  const secret = await page.getByRole('dialog').locator('code').innerText();
  await fill(page, 'Code', appCode(secret));
  await press(page, 'Turn on');
  await expectText(page.getByRole('figure', { name: 'Recovery codes' }), /(\w{5}-\w{5}-\w{5}-\w{5}\s*){10}/);
  expect(faults).toEqual([]);

  await page.goto('about:blank');
  await page.context().clearCookies();
  await page.goto('/sign-in?next=/machines');
  await fill(page, 'Username', 'admin');
  await fill(page, 'Password', PASSWORD);
  await press(page, 'Sign in');
  await fill(page, 'Code', 'wrong');
  await press(page, 'Sign in');
  await expectText(page.getByRole('alert'), /wrong, or has been used/);
  await fill(page, 'Code', appCode(secret, stepNow() + 1));
  await press(page, 'Sign in');
  await page.getByRole('heading', { level: 1, name: 'Machines' }).waitFor();
  expect(faults.splice(0).filter((fault) => !/status of 401/.test(fault))).toEqual([]);
});

it('explains a refusal of single sign-on, and returns to the page asked for', async () => {
  const { page } = await openPage(browser, server.url);
  oidc.people.s1 = { preferred_username: 'ada', groups: [] };
  await page.goto('/images');
  await press(page, 'Continue with Campus ID');
  await page.locator('[name=login]').fill('s1');
  await page.locator('[name=password]').fill('any');
  await press(page, 'Sign-in');
  await press(page, 'Continue');
  await page.getByText('None of your groups').waitFor();

  oidc.people.s1.groups = ['staff'];
  await page.getByRole('link', { name: 'Back to sign-in' }).click();
  await press(page, 'Continue with Campus ID');
  await page.getByRole('heading', { level: 1, name: 'Images' }).waitFor();

  await expect(page.addScriptTag({ content: 'document.title = "ran"' })).rejects.toThrow(/Content Security Policy/);
});
