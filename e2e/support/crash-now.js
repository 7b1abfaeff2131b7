/** Returns when the GPU process is gone, and the page has had no chance to be told. The test answers the request. */
export function crashNow() {
  const request = new XMLHttpRequest();
  request.open('GET', '/crash', false);
  request.send();
}
