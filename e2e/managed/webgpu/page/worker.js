import 'cooplevel/auto';
import { compute, next, openDevice } from './scene.js';

function askForCrash() {
  postMessage('halfway');
  return next('lost');
}

postMessage(await compute(await openDevice(), 6, (turn) => turn === 2 && askForCrash()));
