import { measure } from './command.js';

for (const proof of ['mesh-3x3 --set mac.window=2', 'mesh-2x3 --set mac.window=8']) {
  const { report, seconds, megabytes } = measure(`verify ${proof}`);
  const found = `${report.safe ? 'SAFE' : 'NOT SAFE'}, ${report.states} states, ${report.transitions} transitions`;
  console.log(`verify ${proof}: ${found}, ${seconds.toFixed(1)} s, ${megabytes} MB (targets: 60 s, 500 MB)`);
}
