import axe from 'axe-core';
import type { Page } from 'playwright-core';
import { eventually } from './server.ts';

/** Call before loading. `settled` waits until the page has all that it asked for, and has drawn it. */
export async function watchLoading(page: Page) {
  const pending = new Set<object>();
  let begun = 0;
  page.on('request', (request) => {
    if (request.url().includes('/socket.io/')) return;
    pending.add(request);
    begun++;
  });
  page.on('requestfinished', (request) => pending.delete(request));
  page.on('requestfailed', (request) => pending.delete(request));
  // What the last page had asked for may never be heard of again.
  page.on('domcontentloaded', () => pending.clear());

  return () =>
    eventually(async () => {
      const before = begun;
      const drawn = await page.evaluate(async () => {
        await document.fonts.ready;
        await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
        return document.querySelector('h1') !== null && document.querySelector('[aria-busy=true]') === null;
      });
      if (!drawn || pending.size > 0 || begun !== before) throw new Error(`${page.url()} is still loading.`);
    }, 40_000);
}

/** A long list repeats its first rows, and would take most of the time. */
const RUN_AXE = `axe.run({ exclude: 'main :is(tr, li):nth-child(n+13)' }, { resultTypes: ['violations'], preload: false })`;

export async function seriousViolations(page: Page): Promise<string[]> {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>(RUN_AXE);
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes: [first] }) => `${id}: ${first!.html.slice(0, 200)} ${first!.failureSummary}`);
}

/** The body and the cards clip what is too wide, so no scroll bar would give it away. */
export function tooWide(page: Page): Promise<string[]> {
  return page.evaluate(() =>
    [...document.querySelectorAll('html, body, section, [role=dialog]')]
      .filter((box) => box.scrollWidth > box.clientWidth + 1)
      .map((box) => `${box.ariaLabel ?? box.tagName} needs ${box.scrollWidth} px of ${box.clientWidth}`),
  );
}

interface Shift {
  value: number;
  sources: { node: Node | null }[];
}

/** Chromium's own score, summed since the page was loaded, and the start of the text of what moved. */
export function layoutShift(page: Page): Promise<{ score: number; moved: string }> {
  return page.evaluate(() => {
    const observer = new PerformanceObserver(() => undefined);
    observer.observe({ type: 'layout-shift', buffered: true });
    const shifts = observer.takeRecords() as unknown as Shift[];
    observer.disconnect();
    const texts = ({ sources }: Shift) => sources.map(({ node }) => node?.textContent?.slice(0, 20));
    return {
      score: shifts.reduce((sum, { value }) => sum + value, 0),
      moved: shifts.map((shift) => `${shift.value.toFixed(3)} ${texts(shift).join(' | ')}`).join('\n'),
    };
  });
}
