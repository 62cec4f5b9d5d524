import { UNSPLIT } from '../../analysis/review/queries.ts';
import type { Component } from '../../analysis/vocabulary/components.ts';
import type { TraceStage } from '../../analysis/vocabulary/tables.ts';

export interface LegendEntry {
  label: string;
  colour: string;
  link?: string;
}

/** The colours of Okabe and Ito, which readers with any common colour blindness tell apart. */
const ORANGE = '#e69f00';
const SKY = '#56b4e9';
const GREEN = '#009e73';
const YELLOW = '#e3d13a';
const BLUE = '#0072b2';
const VERMILION = '#d55e00';
const PINK = '#cc79a7';
const GREY = '#a9afb8';
const WINE = '#96305f';
const TEAL = '#7fcdbb';

export const SIDE_COLOURS = { reference: 'var(--reference)', candidate: 'var(--candidate)' };

export const SIDE_LEGEND: LegendEntry[] = Object.entries(SIDE_COLOURS).map(([label, colour]) => ({
  label,
  colour,
}));

export function signColour(value: number): string {
  if (value === 0) return 'var(--edge)';
  return value > 0 ? 'var(--higher)' : 'var(--lower)';
}

export function signLegend(higher: string, lower: string): LegendEntry[] {
  return [
    { label: lower, colour: signColour(-1) },
    { label: higher, colour: signColour(1) },
  ];
}

/** A part of the core, by the last word of its path in the stack or in the tree. */
const PARTS: Record<string, [label: string, colour: string]> = {
  [UNSPLIT]: ['causes not counted', 'var(--line)'],
  retiring: ['retiring', GREY],
  badSpeculation: ['bad speculation', WINE],
  flushed: ['flushed slots', WINE],
  recovery: ['recovery', PINK],
  redirect: ['redirect bubble', YELLOW],
  frontend: ['front end', SKY],
  latency: ['fetch latency', BLUE],
  icache: ['I-cache', BLUE],
  itlb: ['I-TLB', GREEN],
  resteer: ['decode redirects', PINK],
  bandwidth: ['fetch bandwidth', TEAL],
  taken: ['taken branches', TEAL],
  fragments: ['short blocks', BLUE],
  backend: ['back end', ORANGE],
  core: ['core', YELLOW],
  alu: ['ALU', YELLOW],
  mul: ['multiply', BLUE],
  div: ['divide', VERMILION],
  fadd: ['FP add', TEAL],
  fmul: ['FP multiply', WINE],
  fdiv: ['FP divide', ORANGE],
  fmisc: ['FP other', '#6f62c4'],
  dependences: ['dependences', SKY],
  pairing: ['pairing', PINK],
  rob: ['ROB full', GREEN],
  issueQueue: ['issue queue full', '#f3b8a0'],
  loadQueue: ['load queue full', '#8a6d3b'],
  storeQueue: ['store queue full', '#b8c9f0'],
  registers: ['registers', '#999933'],
  serialization: ['serialisation', '#5f6b7a'],
  restart: ['restart', '#d9b3e6'],
  memory: ['memory', VERMILION],
  l1: ['L1', '#f5cf8f'],
  l2: ['L2', ORANGE],
  l3: ['L3', VERMILION],
  dram: ['DRAM', '#8a4b12'],
  dtlb: ['D-TLB', GREEN],
  stores: ['stores', SKY],
  ordering: ['memory ordering', BLUE],
};

const lastWord = (path: string): string => path.slice(path.lastIndexOf('.') + 1);

/** The colour of a cause such as `backend.memory.l2`, or of a tree node that stands for one. */
export function causeColour(path: string): string | null {
  return Object.hasOwn(PARTS, lastWord(path)) ? PARTS[lastWord(path)][1] : null;
}

export function causeStyle(path: string): LegendEntry {
  const colour = causeColour(path);
  return colour ? { label: PARTS[lastWord(path)][0], colour } : { label: path, colour: GREY };
}

/** Each component has the colour of the cause in the stack that it adds to. */
const CAUSE_OF: Record<Component, string> = {
  frontend: 'frontend',
  l1i: 'icache',
  'branch-predictor': 'badSpeculation',
  recovery: 'recovery',
  width: 'core',
  window: 'rob',
  execute: 'core',
  'memory-dependence': 'ordering',
  l1d: 'l1',
  l2: 'l2',
  l3: 'l3',
  memory: 'dram',
  prefetcher: 'memory',
  tlb: 'dtlb',
  counters: 'retiring',
  workload: 'retiring',
};

export const componentColour = (component: Component): string =>
  causeStyle(CAUSE_OF[component]).colour;

/** What an instruction does from entering each stage until it enters the next. */
export const STAGES: Record<TraceStage, LegendEntry> = {
  fetch: { label: 'fetch', colour: BLUE },
  decode: { label: 'decode', colour: SKY },
  dispatch: { label: 'wait to issue', colour: ORANGE },
  issue: { label: 'execute', colour: GREEN },
  complete: { label: 'wait to commit', colour: 'var(--line)' },
  end: { label: 'commit', colour: 'var(--text)' },
};
