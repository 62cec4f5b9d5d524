import { instructionFetch, type MemoryShape, memoryNode, translation } from './memory-nodes.ts';
import {
  CPI,
  CYCLES,
  exposedProduct,
  join,
  joint,
  leaf,
  PER_INSTRUCTION,
  SHARE,
  stall,
} from './nodes.ts';
import type { NodeDefinition } from './types.ts';

function badSpeculation(): NodeDefinition {
  const each = (name: string, label: string, unit: string, total: string): NodeDefinition =>
    leaf(`badSpeculation.${name}`, label, unit, `${total} / branch.mispredicts`);
  const resolve = exposedProduct(
    each('resolve', 'wrong path', CYCLES, 'stack.badSpeculation.flushed * instructions'),
    [each('resolve.latency', 'resolve latency', CYCLES, 'branch.resolveCycles')],
  );
  const recovery = join(each('recovery', 'recovery', CYCLES, 'recovery.cycles'), '/', [
    each('recovery.walked', 'entries to walk', 'instructions', 'recovery.walked'),
    leaf(
      'badSpeculation.recovery.width',
      'walk width',
      'per cycle',
      'recovery.walked / recovery.cycles',
    ),
  ]);
  const restart = join(joint('badSpeculation.restart', 'restart', CYCLES), 'max', [
    recovery,
    each('bubble', 'redirect bubble', CYCLES, 'recovery.bubbleCycles'),
  ]);
  return join(stall('badSpeculation', 'bad speculation', 'badSpeculation'), '*', [
    leaf(
      'badSpeculation.mispredicts',
      'mispredictions',
      PER_INSTRUCTION,
      'branch.mispredicts / instructions',
    ),
    join(each('penalty', 'penalty', CYCLES, 'stack.badSpeculation * instructions'), '+', [
      resolve,
      restart,
    ]),
  ]);
}

/** Bubbles per supplying cycle = dispatch width − block length × blocks per cycle. */
function fragments(): NodeDefinition {
  const node = 'frontend.fragments';
  const supply = join(joint(`${node}.supply`, 'supply', 'per cycle'), '*', [
    leaf(
      `${node}.blockLength`,
      'block length',
      'instructions',
      'fetch.instructions / fetch.blocks',
    ),
    join(joint(`${node}.blocks`, 'blocks', 'per cycle'), 'min', [
      leaf(
        `${node}.predictor`,
        'predictor bandwidth',
        'per cycle',
        'fetch.predictedBlocks / fetch.predictCycles',
      ),
      leaf(`${node}.icache`, 'I-cache bandwidth', 'per cycle', 'fetch.blocks / fetch.cycles'),
    ]),
  ]);
  const shortfall = `${node}.width - ${node}.blockLength * min(${node}.predictor, ${node}.icache)`;
  const unhidden = `${node}.cycles * (${shortfall}) / ${node}.width`;
  const short = leaf(`${node}.short`, 'short blocks', CPI, `min(${node}, max(0, ${unhidden}))`);
  return join(stall(node, 'fragments', 'frontend.bandwidth.fragments'), '+', [
    join(short, '*', [
      leaf(`${node}.cycles`, 'supplying cycles', PER_INSTRUCTION, 'fetch.cycles / instructions'),
      join(joint(`${node}.bubbles`, 'bubbles', 'slots'), '-', [
        leaf(`${node}.width`, 'dispatch width', 'per cycle', 'slots / cycles'),
        supply,
      ]),
      leaf(
        `${node}.exposed`,
        'exposed, per slot',
        SHARE,
        `${short.node} / (${node}.cycles * (${shortfall}))`,
      ),
    ]),
    leaf(`${node}.uneven`, 'uneven supply', CPI, `${node} - ${short.node}`),
  ]);
}

function bubbles(head: NodeDefinition, label: string, events: string): NodeDefinition {
  const rate = leaf(`${head.node}.events`, label, PER_INSTRUCTION, `${events} / instructions`);
  const cost = leaf(`${head.node}.bubble`, 'exposed bubble', CYCLES, `${head.node} / ${rate.node}`);
  return join(head, '*', [rate, cost]);
}

function frontend(): NodeDefinition {
  return join(stall('frontend', 'front end', 'frontend'), '+', [
    instructionFetch(),
    translation(stall('frontend.itlb', 'translation', 'frontend.latency.itlb'), 'itlb'),
    bubbles(
      stall('frontend.resteer', 'decode redirects', 'frontend.latency.resteer'),
      'redirects',
      'branch.decodeRedirects',
    ),
    bubbles(
      stall('frontend.taken', 'taken branches', 'frontend.bandwidth.taken'),
      'taken',
      'branch.taken',
    ),
    fragments(),
  ]);
}

function unitNode([unit, label]: [string, string]): NodeDefinition {
  const node = `core.${unit}`;
  const each = (total: string): string => `${total} / units.${unit}.instructions`;
  const time = leaf(`${node}.time`, 'time', CYCLES, `${node}.latency + ${node}.wait`);
  return exposedProduct(stall(node, label, `backend.${node}`), [
    leaf(`${node}.mix`, 'instructions', SHARE, `units.${unit}.instructions / instructions`),
    join(time, '+', [
      leaf(`${node}.latency`, 'latency', CYCLES, each(`units.${unit}.cycles`)),
      leaf(`${node}.wait`, 'wait for a unit', CYCLES, each(`units.${unit}.waitCycles`)),
    ]),
  ]);
}

const UNIT_LABELS = {
  alu: 'ALU',
  mul: 'multiply',
  div: 'divide',
  fadd: 'FP add',
  fmul: 'FP multiply',
  fdiv: 'FP divide',
  fmisc: 'FP other',
};

const CORE_STALL_LABELS = {
  dependences: 'dependences',
  pairing: 'pairing rules',
  rob: 'ROB full',
  issueQueue: 'issue queue full',
  loadQueue: 'load queue full',
  storeQueue: 'store queue full',
  registers: 'registers full',
  serialization: 'serialisation',
  restart: 'restart after a stall',
};

function core(): NodeDefinition {
  return join(stall('core', 'core', 'backend.core'), '+', [
    ...Object.entries(UNIT_LABELS).map(unitNode),
    ...Object.entries(CORE_STALL_LABELS).map(([name, label]) =>
      stall(`core.${name}`, label, `backend.core.${name}`),
    ),
  ]);
}

/** The elaborated top-down tree. */
export function standardTree(shape: MemoryShape): NodeDefinition {
  return join(leaf('cpi', 'CPI', CPI, 'cycles / instructions'), '+', [
    stall('retiring', 'retiring', 'retiring'),
    badSpeculation(),
    frontend(),
    join(stall('backend', 'back end', 'backend'), '+', [core(), memoryNode(shape)]),
  ]);
}
