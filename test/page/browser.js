import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { chromium } from 'playwright-core';
import { until } from '../support/until.js';

/** Only ends a failing test; it is no speed check. */
const LIMIT_MS = 30_000;

/** Chromium without its window, which costs two seconds of CPU for each page opened. */
const CHROMIUM = 'chromium-headless-shell';
/** A look at the page is costly, so they are spaced. */
const LOOK_EVERY_MS = 80;

export const PHONE = { width: 375, height: 740 };
export const DESKTOP = { width: 1280, height: 800 };

function findChromium() {
  const paths = process.env.PATH.split(delimiter).map((folder) => join(folder, CHROMIUM));
  const found = paths.find((path) => existsSync(path));
  if (!found) throw new Error(`${CHROMIUM} is not on PATH; install the Debian package of that name`);
  return found;
}

/**
 * A browser that closes when `t` ends. It knows one name, which unlike localhost is not a secure context, and the
 * hosts in `reachable`.
 */
export async function startBrowser(t, address = '127.0.0.1', reachable = []) {
  const exceptions = reachable.map((host) => `, EXCLUDE ${host}`).join('');
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-proxy-server',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      `--host-resolver-rules=MAP holoseat.local ${address}, MAP * ~NOTFOUND${exceptions}`,
    ],
  });
  t.setTimeout(20 * LIMIT_MS);
  t.teardown(() => browser.close());
  return browser;
}

/**
 * Opens the page of the gateway at `url` as holoseat.local. `t` fails if the page ever throws, breaks a rule of
 * its CSP or asks another origin for anything. `prepare` runs before the page loads.
 */
export async function openPage(t, browser, { url }, { tab = 'ride', prepare, ...options } = {}) {
  const origin = `http://holoseat.local:${new URL(url).port}`;
  const context = await browser.newContext({ viewport: DESKTOP, reducedMotion: 'reduce', ...options });
  context.setDefaultTimeout(LIMIT_MS);
  const page = await context.newPage();
  page.on('pageerror', (error) => t.fail(`the page threw ${error.stack}`));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && t.fail(message.text()));
  page.on('request', (request) => new URL(request.url()).origin === origin || t.fail(`asked for ${request.url()}`));
  t.teardown(() => context.close());
  await prepare?.(page);
  await page.goto(`${origin}/#${tab}`);
  return page;
}

export const card = (page, name) => page.getByRole('region', { name });
export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const field = (scope, name) => scope.getByLabel(name, { exact: true }).filter({ visible: true });
export const toggle = (scope, name) => scope.getByRole('switch', { name, exact: true });
export const group = (scope, name) => scope.getByRole('group', { name, exact: true });
export const goTo = (page, name) => page.getByRole('navigation').getByRole('link', { name }).click();

/** Waits for the text to show, and counts that as an assertion. */
export async function sees(t, scope, text) {
  await scope.getByText(text).filter({ visible: true }).first().waitFor();
  t.pass(`shows ${text}`);
}

/** Waits for something truthy that is read from the page, and returns it. */
export const watch = (probe) => until(async () => (await probe()) || sleep(LOOK_EVERY_MS), String(probe));

/** Waits for `probe` to give `wanted`, and asserts that it does. */
export async function becomes(t, probe, wanted) {
  let found;
  await watch(async () => isDeepStrictEqual((found = await probe()), wanted)).catch(() => {});
  t.strictSame(found, wanted);
}

/** The value beside a name in a list of facts. */
export const fact = (scope, name) => scope.locator(`dt:text-is("${name}") + dd`).innerText();

/** What is said under a control: its hint, or why it was refused. */
export const remarkOn = (control) =>
  control.evaluate((element) => document.getElementById(element.getAttribute('aria-describedby')).textContent);

/** Presses a button that downloads a file: `{ name, text }`. */
export async function downloadBy(control) {
  const [download] = await Promise.all([control.page().waitForEvent('download'), control.click()]);
  const text = Buffer.concat(await (await download.createReadStream()).toArray()).toString();
  return { name: download.suggestedFilename(), text };
}

/** Presses a button that asks for a file, and gives it one. */
export async function chooseFile(control, name, buffer) {
  const [chooser] = await Promise.all([control.page().waitForEvent('filechooser'), control.click()]);
  await chooser.setFiles({ name, mimeType: 'application/octet-stream', buffer });
}
