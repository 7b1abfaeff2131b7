function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
}

export const median = (values) => quantile(values, 0.5);

export const summarise = (values) => ({
  value: median(values),
  spread: [quantile(values, 0.25), quantile(values, 0.75)],
});

/** Three significant digits, and no exponent. */
export const round = (value) => Number(value.toPrecision(3));

export const megabytes = (bytes) => `${round(bytes / 1e6)} MB`;

/** Samples of one index were taken next to each other, so the machine's drift cancels in their ratio. */
export const compare = (ours, theirs, unit = 'ms') => ({
  ...summarise(ours.map((value, index) => value / theirs[index])),
  unit: 'x',
  detail: `${round(median(ours))} against ${round(median(theirs))} ${unit}`,
});

/** Samples two sides in the order A B B A, so that neither always goes first. Gives the samples of each. */
export async function interleave(rounds, ...sides) {
  const samples = [[], []];
  for (let index = 0; index < rounds; index++) {
    for (const side of index % 2 ? [1, 0] : [0, 1]) samples[side].push(await sides[side]());
  }
  return samples;
}
