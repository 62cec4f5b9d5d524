const FRAGMENTS = [
  '\n',
  ' ',
  '\t',
  ',',
  ':',
  '"',
  '-',
  '.',
  '|',
  '#',
  '{',
  '[',
  '\0',
  '0',
  'nan',
  '1e999',
  '9'.repeat(400),
  'constructor',
  '__proto__',
];

/** One to four edits: a cut, a fragment, a byte, or a stretch that is dropped or repeated. */
export function mutated(content, random) {
  let bytes = Buffer.from(content);
  for (let edits = 1 + random.below(4); edits > 0; edits--) {
    const start = random.below(bytes.length);
    const end = start + random.below(random.pick([2, 12, 200]));
    const [before, stretch, after] = [
      bytes.subarray(0, start),
      bytes.subarray(start, end),
      bytes.subarray(end),
    ];
    const middle = random.pick([
      [],
      [stretch, stretch],
      [Buffer.from(random.pick(FRAGMENTS))],
      [Buffer.of(random.below(256))],
    ]);
    bytes = Buffer.concat([before, ...middle, ...(random.below(12) === 0 ? [] : [after])]);
  }
  return bytes;
}

/** How many times each subject is mutated. Raise it for a longer search. */
export const MUTATIONS = Number(process.env.MUTATIONS ?? 60);
