import { expect, test } from 'cooplevel/playwright';

/** Fails each test of the file on an uncaught error, a GL error or a validation error. */
export function watchProblems() {
  let problems;
  test.beforeEach(({ page }) => {
    problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (line) => {
      if (line.type() === 'error' || /INVALID_|\[Invalid |While (validating|encoding)/.test(line.text())) {
        problems.push(line.text());
      }
    });
  });
  test.afterEach(() => expect(problems).toEqual([]));
}

export const expectRecoveries = (page, count) =>
  expect(page.locator('.log li', { hasText: 'back after' })).toHaveCount(count);
