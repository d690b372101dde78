import { median, reportOf } from './command.js';

console.log('Million frames a second at load 0.08 with statistics on; median and range of 3 (target: 4)');
// About 20 million frames each.
for (const [network, slots] of Object.entries({ 'mesh-4x4': 1_200_000, 'mesh-10x10': 200_000, 'mesh-32x32': 20_000 })) {
  const rates = [1, 2, 3].map(
    () => reportOf(`run ${network} --load 0.08 --slots ${slots}`).timing.framesPerSecond / 1e6,
  );
  const [middle, low, high] = [median(rates), Math.min(...rates), Math.max(...rates)].map((rate) => rate.toFixed(2));
  console.log(`  ${network.padEnd(12)}${middle}  (${low} to ${high})`);
}
