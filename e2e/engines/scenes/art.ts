function paint(size, draw) {
  const canvas = Object.assign(document.createElement('canvas'), { width: size, height: size });
  draw(canvas.getContext('2d'));
  return canvas;
}

export const paintLabel = (text) =>
  paint(64, (context) => {
    context.fillStyle = '#fdf3d0';
    context.fillRect(0, 0, 64, 64);
    context.fillStyle = '#a01030';
    context.font = 'bold 22px sans-serif';
    context.fillText(text, 4, 40);
  });

/** What each scene bakes from. */
export const paintStripes = () =>
  paint(64, (context) => {
    for (let stripe = 0; stripe < 8; stripe++) {
      context.fillStyle = `hsl(${stripe * 45} 90% 55%)`;
      context.fillRect(stripe * 8, 0, 8, 64);
    }
  });

/** Leaves an engine nothing to upload again. */
export function discard(canvas) {
  canvas.width = canvas.height = 1;
}

/** Where the instances stand: x and z on a circle. */
export const ring = Array.from({ length: 12 }, (_, index) => {
  const angle = (index / 12) * 2 * Math.PI;
  return [2.2 * Math.cos(angle), 2.2 * Math.sin(angle)];
});
