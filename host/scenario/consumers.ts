// The ways to play a scenario that honour less than all of it. Node level on the simulated bus honours everything.
import type { Consumer } from './features.js';

export const LINK_LEVEL: Consumer = {
  name: 'link level',
  honours: ['senseOnly', 'flows'],
  leavesOut: ['deliveryRatios', 'oneWayHearing', 'signalStrength'],
  consequence: 'it takes links as perfect and hearing as mutual, so its figures do not compare with node level.',
  refusal: ({ mac }) =>
    'link level is an ideal model, with no channel or radios. ' +
    (mac.firmware ? 'Use node level, or remove it.' : `Remove it: ${mac.name} has no other level.`),
};

/** For two boards or more. A frame to or from a simulated node still follows the scenario's model. */
export const BOARDS: Consumer = {
  name: 'the air between two boards',
  honours: ['loss', 'miss', 'faults', 'energy', 'boards', 'flows'],
  leavesOut: ['deliveryRatios', 'oneWayHearing', 'senseOnly', 'signalStrength'],
  consequence: 'boards that may hear each other get what their radios receive. Use loss faults to spoil a direction.',
};

export const ON_BOARD: Consumer = {
  ...BOARDS,
  name: 'a MAC on the boards',
  honours: ['energy', 'boards', 'flows'],
  consequence: 'boards get what their radios receive.',
  refusal: () => 'a MAC on the boards meets only the real air, so nothing can be injected. Remove this, or --on-board.',
};
