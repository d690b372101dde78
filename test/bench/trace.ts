import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { findProgram } from '../support/system.js';
import { measure, reportOf, scratchFolder } from './command.js';

const folder = scratchFolder();
const trace = join(folder, 'ring.trace');

console.log('ring-9 (targets: recording at most 3 times the plain run, flat memory, --from within a second)');
for (const slots of [100_000, 1_000_000]) {
  const plain = measure(`run ring-9 --slots ${slots}`);
  const recorded = measure(`run ring-9 --slots ${slots} --record ${trace} --force`);
  const replayed = measure(`replay ${trace} --speed max`);
  console.log(
    `  ${slots} slots: plain ${plain.seconds.toFixed(1)} s; recorded ${(recorded.seconds / plain.seconds).toFixed(2)} times that, ` +
      `${recorded.megabytes} MB resident, ${Math.round(statSync(trace).size / slots)} bytes a slot; ` +
      `replayed in ${replayed.seconds.toFixed(1)} s, ${replayed.megabytes} MB resident`,
  );
}
console.log(
  `  replay --from 999990: ${measure(`replay ${trace} --speed max --from 999990`).seconds.toFixed(2)} s in all`,
);

const executablePath = findProgram('chromium');
if (executablePath) {
  reportOf(`run mesh-10x10 --load 0.08 --slots 2000 --record ${trace} --force`);
  const { file } = reportOf(`export ${trace} ${join(folder, 'mesh.html')} --from 1000`);
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu'] });
  const page = await (await browser.newContext({ offline: true })).newPage();
  await page.goto(pathToFileURL(file).href);
  const rate = await page.evaluate(`(async () => {
    const start = performance.now();
    for (let step = 0; step < 300; step++) {
      document.getElementById('forward').click();
      await new Promise(requestAnimationFrame);
    }
    return 300_000 / (performance.now() - start);
  })()`);
  console.log(`  viewer on mesh-10x10: ${Math.round(rate as number)} painted steps a second, of at most 60`);
  await browser.close();
} else {
  console.log('  viewer skipped: sudo apt-get install chromium');
}
