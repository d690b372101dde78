import { buildScenario, run, summarize } from 'minislot';

const scenario = buildScenario({ network: 'ring-9', traffic: { load: 0.03 }, slots: 20_000 });

run(scenario)
  .pipe(summarize(scenario))
  .subscribe(({ throughput, conflictSlots }) => {
    console.log(`${throughput.toFixed(2)} packets a slot, ${conflictSlots} conflicts`);
  });
