import type { ExpectMatcherState, MatcherReturnType, Page, TestInfo } from 'playwright/test';
import { aPositiveNumber, checkOptions, ensure } from '../core/validate.js';
import { drive, PageFailure } from './driver.js';
import { illustrate } from './pictures.js';
import { tryInPlace, type Trial } from './trial.js';

export interface SurvivalOptions {
  /** How many crashes in a row. Default 1. */
  crashes?: number;
  /** How many milliseconds the page may take to answer, or to recover. Default 10,000. */
  timeout?: number;
}

export type Matchers = {
  /** Crashes the GPU process, and expects the page to come back with the same picture and to go on. */
  toSurviveDeviceLoss(
    this: ExpectMatcherState,
    page: Page,
    options?: SurvivalOptions,
  ): Promise<MatcherReturnType>;
};

async function attach(
  info: TestInfo,
  { failure, pictures, outages }: Trial,
  errors: string[],
): Promise<void> {
  const { images, diff } = illustrate(pictures);
  for (const [name, body] of Object.entries({ before: images[0], after: images[1], diff })) {
    if (body) await info.attach(name, { body, contentType: 'image/png' });
  }
  const crashes = outages.map(({ downMs, reports }) => ({ downMs, reports }));
  const body = JSON.stringify({ survived: !failure, reason: failure, crashes, errors }, null, 2);
  await info.attach('recovery report', { body, contentType: 'application/json' });
}

export const createMatchers = (testInfo: () => TestInfo): Matchers => ({
  async toSurviveDeviceLoss(page, options = {}) {
    ensure(typeof page?.mainFrame === 'function', 'toSurviveDeviceLoss() needs a page: expect(page).');
    checkOptions(options, {
      crashes: ['a whole number above 0', (value) => Number.isInteger(value) && (value as number) > 0],
      timeout: [
        'a number of milliseconds',
        (value) => aPositiveNumber[1](value) && (value as number) < 2 ** 31,
      ],
    });
    const { crashes = 1, timeout = 10_000 } = options;
    const driver = drive(page, timeout);
    let trial: Trial;
    try {
      ensure(
        (await driver.call('status')).length,
        "toSurviveDeviceLoss() needs a Chromium page from the page or context fixture of cooplevel's test. " +
          "Import test from 'cooplevel/playwright' too.",
      );
      trial = await tryInPlace(driver, crashes, timeout);
    } catch (error) {
      if (!(error instanceof PageFailure)) throw error;
      trial = { failure: error.message, isVoid: !driver.crashes, pictures: [], outages: [] };
    } finally {
      driver.dispose();
    }
    await attach(testInfo(), trial, driver.errors);

    const missing = trial.outages.flatMap(({ reports }) =>
      reports.flatMap(({ notRestored = [] }) => notRestored),
    );
    const lines = [
      `expect(page).${this.isNot ? 'not.' : ''}toSurviveDeviceLoss()\n`,
      trial.failure ?? 'The page survived.',
      ...missing.map(({ name, reason }) => `Not restored: ${name}: ${reason}`),
      ...[...new Set(driver.errors)].slice(0, 5).map((error) => `Uncaught in the page: ${error}`),
    ];
    // A trial that shows nothing fails with `not` too.
    const pass = trial.isVoid ? this.isNot : !trial.failure;
    return { name: 'toSurviveDeviceLoss', pass, message: () => lines.join('\n') };
  },
});
