import { expect } from 'cooplevel/playwright';

export const APIS = ['webgl2', 'webgpu'];

export const visit = (page) => page.goto('/e2e/status/status.html');

/** Opens a device, which the page then knows as `board`. */
export async function open(page, api, options = {}) {
  await visit(page);
  await page.evaluate(
    async ([api, options]) => void (window.board = await openBoard(api, canvas, options)),
    [api, options],
  );
}

export const expectAnswers = (page, answers) =>
  expect
    .poll(() => page.evaluate(() => board.answers()), { intervals: [20], timeout: 8000 })
    .toEqual(answers);

/** The name of the code that a call in the page gives. */
export const codeOf = (page, call) => page.evaluate(`Promise.resolve((${call})()).then(board.codeName)`);

export const read = (page, name) => page.evaluate((name) => board[name], name);

export async function otherTab(page, api?) {
  const tab = await page.context().newPage();
  await (api ? open(tab, api) : visit(tab));
  return tab;
}

// What every dialect says in each condition. `codeName` spells DD_OK as D3D_OK.

export const HEALTHY = {
  level: 'D3D_OK',
  present: 'D3D_OK',
  state: 'D3D_OK',
  stateOfNull: 'D3D_OK',
  exLevel: 'D3D_OK',
  presentEx: 'D3D_OK',
  ddLevel: 'D3D_OK',
  surface: 'D3D_OK',
  flip: 'D3D_OK',
  netCheck: true,
  netResult: 'Success',
  netTest: 'nothing',
  netPresent: 'nothing',
};

export const withState = (answers, state, stateOfNull = state) => ({
  ...answers,
  state,
  presentEx: state,
  stateOfNull,
});

/** Exclusive mode has come back, and the device waits for its reset. */
export const RETURNED = {
  ...HEALTHY,
  level: 'D3DERR_DEVICENOTRESET',
  present: 'D3DERR_DEVICELOST',
  surface: 'DDERR_SURFACELOST',
  flip: 'DDERR_SURFACELOST',
  netCheck: false,
  netResult: 'DeviceNotReset',
  netTest: 'DeviceNotResetException',
  netPresent: 'DeviceLostException',
};

export const NOT_RESET = withState(RETURNED, 'D3DERR_DEVICELOST');

export const LOST = {
  ...NOT_RESET,
  level: 'D3DERR_DEVICELOST',
  ddLevel: 'D3DERR_DEVICELOST',
  netResult: 'DeviceLost',
  netTest: 'DeviceLostException',
};

export const AWAY = { ...withState(LOST, 'S_PRESENT_OCCLUDED', 'D3D_OK'), ddLevel: 'DDERR_NOEXCLUSIVEMODE' };

export const UNSEEN = withState(HEALTHY, 'S_PRESENT_OCCLUDED', 'D3D_OK');

export const DISPLACED = {
  ...withState(HEALTHY, 'S_PRESENT_OCCLUDED'),
  ddLevel: 'DDERR_EXCLUSIVEMODEALREADYSET',
};

export const MODE_CHANGED = { ...withState(HEALTHY, 'S_PRESENT_MODE_CHANGED'), ddLevel: 'DDERR_WRONGMODE' };

export const INVALID = {
  ...withState({}, 'D3DERR_INVALIDCALL'),
  level: 'D3DERR_INVALIDCALL',
  present: 'D3DERR_INVALIDCALL',
  exLevel: 'D3D_OK',
  ddLevel: 'D3DERR_INVALIDCALL',
  flip: 'D3DERR_INVALIDCALL',
  netCheck: false,
  netResult: 'InvalidCall',
  netTest: 'InvalidCallError',
  netPresent: 'InvalidCallError',
};
