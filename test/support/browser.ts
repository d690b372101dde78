import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';

/** Opens a file with the network off. `problems` gathers errors, dialogs and attempts to load anything else. */
export async function openOffline(executablePath: string, file: string) {
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  onTestFinished(() => browser.close());
  const page = await (await browser.newContext({ offline: true, viewport: { width: 1280, height: 900 } })).newPage();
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
