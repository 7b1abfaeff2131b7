export { startChaos, type Chaos, type ChaosLoss, type ChaosOptions } from './chaos.js';
export { holdLoss, loseDevice, refuseAdapters } from './loss.js';
export { stageCode, type StagedCode } from './stage.js';
