import { expect, test } from 'vitest';
import { alignTraces, stageSpans } from '../../../analysis/review/pipeline.ts';
import { STAGES } from '../../../web/charts/colours.ts';
import { pipelineDiagram } from '../../../web/charts/pipeline/diagram.ts';

const NEVER = { fetch: null, decode: null, dispatch: null, issue: null, complete: null, end: null };
const row = (sequence, fields) => ({
  sequence,
  flushed: false,
  pc: 4,
  text: 'nop',
  ...NEVER,
  ...fields,
});
const spans = (fields) =>
  stageSpans(row(0, fields)).map(({ stage, from, to }) => `${stage} ${from}-${to}`);

test('a stage lasts until the next that was reached, perhaps for no cycles', () => {
  expect(spans({ fetch: 1, decode: 1, issue: 5, end: 9 })).toEqual([
    'fetch 1-1',
    'decode 1-5',
    'issue 5-9',
    'end 9-9',
  ]);
});

test('a flush ends an instruction, even one whose result was due later', () => {
  expect(spans({ flushed: true, fetch: 1, issue: 3, complete: 200, end: 7 })).toEqual([
    'fetch 1-3',
    'issue 3-7',
    'end 7-7',
  ]);
});

test('no stage runs backwards, and one that the trace ends in has no length', () => {
  expect(spans({ fetch: 4, decode: 3, dispatch: 6 })).toEqual([
    'fetch 4-4',
    'decode 4-6',
    'dispatch 6-6',
  ]);
});

test('committed instructions share a line, whatever each side flushed before them', () => {
  const flushed = row(1, { flushed: true });
  const rows = alignTraces({
    reference: [row(0, { end: 10 }), flushed, row(1, { end: 12 })],
    candidate: [row(0, { end: 50 }), flushed, flushed, row(1, { end: 59 }), row(2, { end: 60 })],
  });
  expect(
    rows.map((line) => [line.sequence, line.flushed, Boolean(line.reference), line.delay]),
  ).toEqual([
    [0, false, true, null],
    [1, true, true, null],
    [1, true, false, null],
    [1, false, true, 7],
    [2, false, false, null],
  ]);
});

test('a stage of no length is drawn as a notch, and one never reached is not drawn', () => {
  const rows = alignTraces({
    reference: [],
    candidate: [row(0, { fetch: 0, decode: 0, issue: 4, end: 12 })],
  });
  const options = {
    width: 900,
    height: 100,
    rowHeight: 14,
    sides: ['candidate'],
    stretch: 1,
    pan: 0,
  };
  const widthOf = (stage) =>
    pipelineDiagram(rows, options)
      .filter(({ colour }) => colour === STAGES[stage].colour)
      .map(({ width }) => width);
  expect(widthOf('fetch')).toEqual([2]);
  expect(widthOf('dispatch')).toEqual([]);
  expect(widthOf('issue')[0]).toBeCloseTo(2 * widthOf('decode')[0]);
});
