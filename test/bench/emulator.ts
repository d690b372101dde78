import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { measure, scratchFolder } from './command.js';

const file = join(scratchFolder(), 'five.json');
const links = ['ab', 'cb', 'cd', 'ed'].map(([from, to]) => ({ from, to }));
writeFileSync(file, JSON.stringify({ network: { links }, mac: { window: 3 }, traffic: { rate: 0.2 }, slots: 150 }));
const { seconds, report } = measure(`run ${file} --board all=emulated`);
console.log('Five emulated nanoCULs at window 3 (target: 150 slots in under 20 s)');
console.log(`  ${seconds.toFixed(1)} s in all, ${report.timing.slotsPerSecond.toFixed(0)} slots a second`);
