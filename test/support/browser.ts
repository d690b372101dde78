import { pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, onTestFinished } from 'vitest';

const launch = (executablePath: string) =>
  chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });

/** Opens a file with the network off. `problems` gathers errors, dialogs and attempts to load anything else. */
export async function openOffline(executablePath: string, file: string) {
  const browser = await launch(executablePath);
  onTestFinished(() => browser.close());
  return openIn(browser, file);
}

/** Gives an `openOffline` whose pages share one browser, which closes after the calling file's tests. */
export function sharedBrowser(): typeof openOffline {
  let browser: Browser | undefined;
  afterAll(() => browser?.close());
  return async (executablePath, file) => {
    browser ??= await launch(executablePath);
    return openIn(browser, file);
  };
}

async function openIn(browser: Browser, file: string) {
  const context = await browser.newContext({ offline: true, viewport: { width: 1280, height: 900 } });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const url = pathToFileURL(file).href;
  const problems: string[] = [];
  page.on('request', (request) => request.url() !== url && problems.push(request.url()));
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('dialog', (dialog) => {
    problems.push(dialog.message());
    void dialog.dismiss();
  });
  await page.goto(url);
  return { page, problems };
}
