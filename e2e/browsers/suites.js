/*
 * A suite has a `title`, the `api` that it needs, `list(tab)`, which names its cases, and
 * `start(tab, names)`, which gives a function that throws if the named case fails.
 */
import { expect } from '@playwright/test';
import { engineSuite } from './engines.js';

const behaviour = (api) => ({
  title: `behaviour on ${api}`,
  api,
  list: (tab) => tab.call('behaviourNames', api),
  start: (tab) => async (name) => {
    // The contexts of earlier cases would be evicted first.
    if (name.includes('evict')) await tab.open();
    await tab.call('runBehaviour', name, api);
  },
});

const occlusion = {
  title: 'occlusion',
  api: 'webgl2',
  list: () => ['is told without trackVisibility'],
  start: (tab) => () => tab.call('checkOcclusion', 'webgl2'),
};

const visibleLoss = (api) => ({
  title: `a canvas on the page, on ${api}`,
  api,
  list: () => ['goes on drawing after loseDevice()'],
  start: (tab) => () => tab.call('checkVisibleLoss', api),
});

/** Each compares the runs of one case, with and without a loss. */
const judges = {
  webgl(runs, name) {
    const { expected, outcome, notRestored, unread } = runs[name];
    expect(expected.thrown, 'without cooplevel').toBeUndefined();
    expect({ ...outcome, notRestored }).toEqual({ ...expected, notRestored: [] });

    expect(JSON.stringify(expected.result), 'without cooplevel').not.toContain('blank');
    expect(expected.errors, 'without cooplevel').toEqual([]);
    expect(unread, 'what had no checkpoint').toEqual([]);
  },
  webgpu(runs, name) {
    const { plain, managed, lost } = runs.find((run) => run.name === name);
    expect(plain.result.threw, 'without cooplevel').toBeUndefined();
    expect(managed, 'with no loss').toEqual(plain);
    expect([lost.result, lost.notRestored], 'with a loss').toEqual([plain.result, []]);
    expect(lost.recoveries, 'recoveries').toBeGreaterThan(0);
    // Firefox reports each message once for each device.
    expect(plain.errors, 'errors').toEqual(expect.arrayContaining(lost.errors));
  },
};

function managed(folder, file, table, seeds) {
  const source = { folder, file, table, seeds, runner: folder === 'webgl' ? 'harness' : 'run' };
  return {
    title: `managed ${folder} ${table === 'checkpoints' ? table : file}`,
    api: folder,
    list: (tab) => tab.call('managedNames', source),
    async start(tab, names) {
      const { runs, uncaught } = await tab.call('runManaged', source, names);
      return (name) => {
        judges[folder](runs, name);
        expect(uncaught.splice(0), 'uncaught errors, of this case or one beside it').toEqual([]);
      };
    },
  };
}

export const suites = [
  ...['webgl1', 'webgl2', 'webgpu'].map(behaviour),
  occlusion,
  ...['webgl2', 'webgpu'].map(visibleLoss),
  ...['contents', 'sources', 'outage'].map((file) => managed('webgl', file, 'cases')),

  managed('webgpu', 'contents', 'checkpoints'),
  managed('webgpu', 'contents', 'contents'),
  managed('webgpu', 'outage', 'outage'),
  managed('webgpu', 'fuzz', 'seeds', [1, 6]),
  ...['webgl', 'webgpu'].map(engineSuite),
];
