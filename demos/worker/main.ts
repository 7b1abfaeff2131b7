import { linkWorker, type WorkerLink } from 'cooplevel/worker';
import { find, showNotice } from '../shared/dom.js';
import { showLossButtons } from '../shared/loss-buttons.js';
import { showNavigation } from '../shared/navigation.js';
import { showTimeline } from '../shared/timeline.js';
import { answerOf, showBoard, type Answer } from '../status/board.js';
import type { Command, Status } from './messages.js';

const NO_ANSWER: Answer = { text: 'no worker', tone: 'warn' };

const timeline = showTimeline(find('#timeline'));
const template = find('canvas').cloneNode() as HTMLCanvasElement;
let worker: Worker;
let link: WorkerLink;
let status: Status | undefined;

const send = (command: Command, transfer: Transferable[] = []): void => worker.postMessage(command, transfer);

const updateBoard = showBoard(find('.board'), {
  'In the worker': {
    'testCooperativeLevel()': () => (status ? answerOf(status.level) : NO_ANSWER),
    'checkDeviceState()': () => (status ? answerOf(status.state) : NO_ANSWER),
    'drawing buffer': () => (status ? { text: status.size, tone: 'info' } : NO_ANSWER),
  },
  'On the page, which does not own the device': {
    'link.testCooperativeLevel()': () => answerOf(link.testCooperativeLevel()),
    'link.level': () => answerOf(link.level),
  },
});

function setStatus(next?: Status): void {
  status = next;
  updateBoard();
}

function startWorker(): void {
  // A canvas can be transferred only once, so each worker gets a new one.
  const element = template.cloneNode() as HTMLCanvasElement;
  find('canvas').replaceWith(element);
  worker = new Worker(new URL('./render.ts', import.meta.url), { type: 'module' });
  link = linkWorker(worker, element);
  const canvas = element.transferControlToOffscreen();
  send({ canvas, port: link.port }, [canvas, link.port]);

  worker.onmessage = ({ data }: MessageEvent<Status>) => setStatus(data);
  worker.onerror = ({ message }) => message && showNotice(message);
  timeline.follow({
    addEventListener: link.addEventListener.bind(link),
    testCooperativeLevel: () => link.level,
  });
  link.addEventListener('died', ({ detail }) => {
    timeline.note(detail.message, 'bad');
    // One that never ran would only fail again.
    if (status) setTimeout(startWorker, 1000);
    setStatus();
  });
  updateBoard();
}

function blockPage(): void {
  const end = performance.now() + 2000;
  while (performance.now() < end);
  timeline.note('The page was blocked', 'info', '2 s');
}

showNavigation();
showLossButtons(find('#losses'), {
  lose: () => send('lose'),
  hold: () => send('hold'),
  release: () => send('release'),
});
find('#block').addEventListener('click', blockPage);
find('#terminate').addEventListener('click', () => worker.terminate());
find('#fullscreen').addEventListener('click', () => void find('.stage').requestFullscreen());
startWorker();
