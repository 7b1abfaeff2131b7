/** Loads the page side of the suite. `errors` collects what the page throws, or logs as an error. */
export async function openSuite(page) {
  const errors = [];
  page.on('pageerror', (error) => errors.push(String(error)));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await page.goto(`${process.env.E2E_ORIGIN}/e2e/pages/blank.html`);
  const module = await page.evaluateHandle(`import('/e2e/runtime/page/index.ts')`);
  return {
    page,
    errors,
    evaluate: (action, argument) => module.evaluate(action, argument),
    /** Starts a scene on the page, and gives a handle to `{ scene, context, suite }`. */
    start: (api) =>
      module.evaluateHandle(async (suite, api) => {
        const context = suite.createContext(api);
        const scene = await context.start();
        document.body.append(scene.canvas);
        return { scene, context, suite };
      }, api),
  };
}
