import type { ModelReader } from './model-reader.ts';
import { construct, quoted } from './python.ts';

/** `MaxWidth` in cpu/o3/limits.hh. */
const MAX_WIDTH = 12;
/** RISC-V has 33 integer registers in gem5, one of them for micro-ops. */
const MICRO_OP_REGISTERS = 1;
/** Minor's default integer units take 3 cycles, and read their operands 2 cycles late. */
const MINOR_LATE_OPERANDS = 2;

const OP_CLASSES = {
  alu: ['IntAlu'],
  mul: ['IntMult'],
  div: ['IntDiv'],
  fadd: ['FloatAdd'],
  fmul: ['FloatMult', 'FloatMultAcc'],
  fdiv: ['FloatDiv', 'FloatSqrt'],
  fmisc: ['FloatCmp', 'FloatCvt', 'FloatMisc'],
};
const LOADS = ['MemRead', 'FloatMemRead'];
const STORES = ['MemWrite', 'FloatMemWrite'];
const SYSTEM = ['IprAccess', 'InstPrefetch'];

interface Unit {
  classes: string[];
  count: number;
  latency: number;
  pipelined: boolean;
}

const simpleUnit = (classes: string[], count: number): Unit => ({
  classes,
  count,
  latency: 1,
  pipelined: true,
});

function arithmeticUnits(model: ModelReader): Unit[] {
  const names = Object.keys(OP_CLASSES) as (keyof typeof OP_CLASSES)[];
  return names.map((name) => ({
    classes: OP_CLASSES[name],
    count: model.get(`units.${name}.count`),
    latency: model.get(`units.${name}.latency`),
    pipelined: model.get(`units.${name}.pipelined`),
  }));
}

function predictor(model: ModelReader): string {
  const name = model.choose(
    'branch.predictor',
    { bimodal: 'LocalBP', tage: 'TAGE_SC_L_8KB' },
    model.get('branch.predictor') === 'gshare' ? 'BiModeBP' : 'LocalBP',
  );
  const targets = 2 ** Math.round(Math.log2(model.within('branch.btbEntries', 1)));
  const common = {
    btb: construct('SimpleBTB', { numEntries: targets }),
    ras: construct('ReturnAddrStack', { numEntries: model.within('branch.rasEntries', 1) }),
    ...(model.get('branch.indirectEntries') === 0 && { indirectBranchPred: 'NULL' }),
  };
  if (name === 'TAGE_SC_L_8KB') return construct(name, common);
  const entries = model.get('branch.entries');
  // LocalBP's size is in bits, two to a counter.
  if (name === 'LocalBP') return construct(name, { localPredictorSize: 2 * entries, ...common });
  return construct(name, { globalPredictorSize: entries, choicePredictorSize: entries, ...common });
}

function outOfOrder(model: ModelReader): string {
  const [loads, stores] = [model.get('units.load.count'), model.get('units.store.count')];
  const memoryUnits = model.get('lsu.sharedPort')
    ? [simpleUnit([...LOADS, ...STORES], loads)]
    : [simpleUnit(LOADS, loads), simpleUnit(STORES, stores)];
  const units = [...arithmeticUnits(model), ...memoryUnits, simpleUnit(SYSTEM, 1)].map(
    ({ classes, count, latency, pipelined }) => {
      const operation = (name: string) =>
        construct('OpDesc', { opClass: quoted(name), opLat: latency, pipelined });
      return construct('FUDesc', { count, opList: classes.map(operation) });
    },
  );
  const width = model.within('core.dispatchWidth', 1, MAX_WIDTH);
  const issueWidth = model.within('core.issueWidth', 1, MAX_WIDTH);
  const fetchWidth = model.within('core.fetchWidth', 1, MAX_WIDTH);
  // Fetch, decode and rename each take a cycle at the least, and so does the I-cache.
  const fetchToDecodeDelay = model.within('core.frontendDepth', 4) - 3;
  const commitDelay = model.within('core.commitDepth', 1);
  const redirectDelay = model.within('core.resolveDepth', 1);
  const walks = model.get('core.recovery') === 'walk';
  if (model.get('core.recovery') === 'commit') model.approximate('core.recovery', 'as checkpoint');
  if (model.get('lsu.dependence') !== 'store-set') {
    model.approximate('lsu.dependence', 'store sets stand in');
  }
  return construct('RiscvO3CPU', {
    fetchWidth,
    fetchBufferSize: model.get('l1d.lineSize'),
    fetchQueueSize: fetchWidth * model.within('core.fetchQueueSize', 1),
    decodeWidth: width,
    renameWidth: width,
    dispatchWidth: width,
    issueWidth,
    wbWidth: issueWidth,
    commitWidth: model.within('core.commitWidth', 1, MAX_WIDTH),
    squashWidth: model.get(walks ? 'core.walkWidth' : 'core.robSize'),
    fetchToDecodeDelay,
    renameToIEWDelay: 1,
    iewToCommitDelay: commitDelay,
    commitToFetchDelay: redirectDelay,
    forwardComSize: Math.max(5, fetchToDecodeDelay, commitDelay),
    backComSize: Math.max(5, fetchToDecodeDelay, commitDelay, redirectDelay),
    numROBEntries: model.get('core.robSize'),
    numIQEntries: model.get('core.issueQueueSize'),
    LQEntries: model.get('core.loadQueueSize'),
    // A store keeps its entry until it has written the cache.
    SQEntries: model.get('core.storeQueueSize') + model.get('lsu.storeBufferSize'),
    numPhysIntRegs: model.get('core.intRegisters') + MICRO_OP_REGISTERS,
    numPhysFloatRegs: model.get('core.floatRegisters'),
    LSQDepCheckShift: Math.log2(model.get('lsu.overlapBytes')),
    cacheLoadPorts: loads,
    cacheStorePorts: stores,
    fuPool: construct('FUPool', { FUList: units }),
    branchPred: predictor(model),
  });
}

function minorUnit(classes: string[], opLat: number, issueLat: number, timing: string): string {
  const opClasses = classes.map((name) => construct('MinorOpClass', { opClass: quoted(name) }));
  const set = construct('MinorOpClassSet', { opClasses });
  return construct('MinorFU', { opClasses: set, opLat, issueLat, timings: [timing] });
}

function inOrder(model: ModelReader): string {
  const width = model.get('core.dispatchWidth');
  const accesses = Math.min(width, model.get('units.load.count'));
  const late = construct('MinorFUTiming', { srcRegsRelativeLats: [MINOR_LATE_OPERANDS] });
  const memory = construct('MinorFUTiming', { srcRegsRelativeLats: [1], extraAssumedLat: 2 });
  const copies = (count: number, unit: string) => Array<string>(count).fill(unit);
  const funcUnits = [
    ...arithmeticUnits(model).flatMap(({ classes, count, latency, pipelined }) =>
      copies(
        count,
        minorUnit(classes, latency + MINOR_LATE_OPERANDS, pipelined ? 1 : latency, late),
      ),
    ),
    ...copies(accesses, minorUnit([...LOADS, ...STORES], 1, 1, memory)),
    minorUnit(SYSTEM, 1, 1, construct('MinorFUTiming')),
  ];
  const inFlight =
    model.get('core.stallOn') === 'miss' ? accesses + 1 : model.get('core.loadQueueSize');
  const fetchBytes = Math.min(
    4 * 2 ** Math.floor(Math.log2(model.get('core.fetchWidth'))),
    model.get('l1d.lineSize'),
  );
  return construct('RiscvMinorCPU', {
    fetch1LineSnapWidth: fetchBytes,
    fetch1LineWidth: fetchBytes,
    fetch1FetchLimit: 2,
    // Two more latches and the I-cache take a cycle each.
    fetch1ToFetch2ForwardDelay: model.within('core.frontendDepth', 4) - 3,
    decodeInputWidth: width,
    executeInputWidth: width,
    executeIssueLimit: width,
    executeCommitLimit: width,
    executeMemoryIssueLimit: accesses,
    executeMemoryCommitLimit: accesses,
    executeMaxAccessesInMemory: inFlight,
    executeLSQTransfersQueueSize: inFlight,
    executeLSQStoreBufferSize: model.within('lsu.storeBufferSize', 1),
    executeBranchDelay: model.within('core.resolveDepth', 1),
    executeFuncUnits: construct('MinorFUPool', { funcUnits }),
    branchPred: predictor(model),
  });
}

export function gem5Cpu(model: ModelReader): string {
  return model.get('core.issueOrder') === 'in-order' ? inOrder(model) : outOfOrder(model);
}
