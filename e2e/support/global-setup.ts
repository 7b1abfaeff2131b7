import { serveCheckout } from './server.js';

export default async function () {
  const { origin, close } = await serveCheckout();
  process.env.E2E_ORIGIN = origin;
  return close;
}
