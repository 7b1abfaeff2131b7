import { CELLS, simulations, stepOnCpu } from '../scenes/simulation.js';
import { addCanvas, heapBytes, nextEvent } from './common.js';
import { createPeakMeter, openManagedDevice } from './managed.js';

const STEPS = 3000;
const STEPS_A_FRAME = 10;

const input = new Uint32Array(CELLS);
let device, simulation;

export async function start({ api }) {
  device = await openManagedDevice(addCanvas(), api);
  simulation = simulations[api](device.native);
}

/** Every step's input differs in every cell, and one array is reused for all. */
function inputOf(step) {
  for (let cell = 0; cell < CELLS; cell++) input[cell] = Math.imul(cell + 1, step * 2 + 0x9e3779b1);
  return input;
}

function expectedState() {
  let [state, next] = [new Uint32Array(CELLS), new Uint32Array(CELLS)];
  for (let step = 0; step < STEPS; step++) {
    stepOnCpu(state, inputOf(step), next);
    [state, next] = [next, state];
  }
  return state;
}

const crash = () => Promise.all([nextEvent(device, 'restored'), globalThis.crashGpu()]);

export async function measure() {
  const { peak, sample } = createPeakMeter(device, heapBytes());
  let step = 0;
  let halfway;
  await new Promise((resolve) => {
    const stop = device.run(() => {
      for (let index = 0; index < STEPS_A_FRAME; index++) simulation.step(inputOf(step++));
      sample();
      if (step === STEPS / 2) halfway = crash();
      if (step === STEPS) resolve(stop());
    });
  });
  await halfway;
  await crash();
  sample();
  const [actual, expected] = [await simulation.read(), expectedState()];
  const wrong = expected.filter((value, cell) => value !== actual[cell]).length;
  return { wrong, cells: CELLS, steps: STEPS, peak, checkpoints: device.memory.checkpoints };
}
