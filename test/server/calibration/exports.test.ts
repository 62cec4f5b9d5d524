import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { exportChampSim } from '../../../server/calibration/exports/champsim.ts';
import { exportGem5 } from '../../../server/calibration/exports/gem5.ts';
import { drawParameters } from '../../../simulator/parameters/draw.ts';
import { PRESETS } from '../../../simulator/parameters/presets.ts';
import { resolveParameters } from '../../../simulator/parameters/resolve.ts';
import { testWith } from '../../support/needs.ts';

/** Classes and members that were looked up in the source of gem5 v24.0.0.1. Look up any new one. */
const GEM5_NAMES = {
  BOPPrefetcher: '',
  BiModeBP: 'btb choicePredictorSize globalPredictorSize indirectBranchPred ras',
  Cache:
    'assoc clusivity cpu_side data_latency is_read_only mem_side mshrs prefetcher replacement_policy response_latency size tag_latency tgts_per_mshr writeback_clean',
  FIFORP: '',
  FUDesc: 'count opList',
  FUPool: 'FUList',
  L2XBar: 'cpu_side_ports forward_latency frontend_latency mem_side_ports response_latency',
  LRURP: '',
  LocalBP: 'btb indirectBranchPred localPredictorSize ras',
  MinorFU: 'issueLat opClasses opLat timings',
  MinorFUPool: 'funcUnits',
  MinorFUTiming: 'extraAssumedLat srcRegsRelativeLats',
  MinorOpClass: 'opClass',
  MinorOpClassSet: 'opClasses',
  MultiPrefetcher: 'prefetchers',
  OpDesc: 'opClass opLat pipelined',
  Process: 'cmd',
  RandomRP: '',
  ReturnAddrStack: 'numEntries',
  RiscvISA: 'riscv_type',
  RiscvMinorCPU:
    'branchPred createInterruptController createThreads dcache_port decodeInputWidth executeBranchDelay executeCommitLimit executeFuncUnits executeInputWidth executeIssueLimit executeLSQStoreBufferSize executeLSQTransfersQueueSize executeMaxAccessesInMemory executeMemoryCommitLimit executeMemoryIssueLimit fetch1FetchLimit fetch1LineSnapWidth fetch1LineWidth fetch1ToFetch2ForwardDelay icache_port isa workload',
  RiscvO3CPU:
    'LQEntries LSQDepCheckShift SQEntries backComSize branchPred cacheLoadPorts cacheStorePorts commitToFetchDelay commitWidth createInterruptController createThreads dcache_port decodeWidth dispatchWidth fetchBufferSize fetchQueueSize fetchToDecodeDelay fetchWidth forwardComSize fuPool icache_port iewToCommitDelay isa issueWidth numIQEntries numPhysFloatRegs numPhysIntRegs numROBEntries renameToIEWDelay renameWidth squashWidth wbWidth workload',
  Root: 'full_system system',
  SimpleBTB: 'numEntries',
  SimpleMemory: 'bandwidth latency latency_var port range',
  SrcClockDomain: 'clock voltage_domain',
  StridePrefetcher: 'degree distance',
  System: 'cache_line_size mem_mode mem_ranges system_port workload clk_domain',
  SystemXBar: 'cpu_side_ports forward_latency frontend_latency mem_side_ports response_latency',
  TAGE_SC_L_8KB: 'btb indirectBranchPred ras',
  TaggedPrefetcher: 'degree',
  TreePLRURP: '',
  VoltageDomain: '',
};

/** Runs configurations against stand-ins that have only those members, and prints each system. */
const STAND_IN = `
import json, sys, types
names, scripts = json.load(sys.stdin)
class SimObject:
    def __init__(self, **members):
        for name, value in members.items(): setattr(self, name, value)
    def __setattr__(self, name, value):
        is_child = type(self).__name__ == "System" and isinstance(value, SimObject)
        if not is_child: self.check(name)
        self.__dict__[name] = value
    def __getattr__(self, name):
        self.check(name)
        return lambda: None
    def check(self, name):
        assert name in names[type(self).__name__].split(), (type(self).__name__, name)
objects = types.ModuleType("m5.objects")
vars(objects).update({name: type(name, (SimObject,), {}) for name in names}, NULL=None, AddrRange=str)
objects.SEWorkload = types.SimpleNamespace(init_compatible=str)
m5 = types.SimpleNamespace(instantiate=str, simulate=lambda: types.SimpleNamespace(getCause=str))
sys.modules.update({"m5": m5, "m5.objects": objects})
sys.argv = ["config.py", "program"]
def run(script):
    scope = {"print": str}
    exec(script, scope)
    return scope["system"]
plain = lambda o: {"class": type(o).__name__, **vars(o)} if isinstance(o, SimObject) else None
print(json.dumps([run(script) for script in scripts], default=plain))
`;

function gem5Systems(models) {
  const scripts = models.map((parameters) => exportGem5(parameters, 'rv64gc').text);
  const input = JSON.stringify([GEM5_NAMES, scripts]);
  return JSON.parse(execFileSync('python3', ['-c', STAND_IN], { input, encoding: 'utf8' }));
}

const xiangshan = resolveParameters(PRESETS.xiangshan.parameters);

testWith('python3')(
  'gem5 exports of random cores use only names that gem5 has, and its limits',
  () => {
    const models = Array.from({ length: 40 }, (_, seed) => drawParameters(seed));
    gem5Systems(models).forEach(({ cpu, l1d, cache_line_size: line }, index) => {
      const isInOrder = models[index]['core.issueOrder'] === 'in-order';
      expect(cpu.class).toBe(isInOrder ? 'RiscvMinorCPU' : 'RiscvO3CPU');
      expect(Number.isInteger(Math.log2(Number.parseInt(l1d.size, 10) / l1d.assoc / line))).toBe(
        true,
      );
      if (!isInOrder) expect(cpu.forwardComSize).toBeGreaterThanOrEqual(cpu.fetchToDecodeDelay);
    });
  },
);

testWith('python3')('the gem5 export carries the sizes, units and caches of the model', () => {
  const [{ cpu, l1d, l3 }] = gem5Systems([xiangshan]);
  expect(cpu).toMatchObject({ numROBEntries: 256, LQEntries: 80, renameWidth: 6, issueWidth: 12 });
  const divider = cpu.fuPool.FUList.find(({ opList }) => opList[0].opClass === 'IntDiv');
  expect(divider).toMatchObject({ count: 2, opList: [{ opLat: 20, pipelined: false }] });
  expect(l1d).toMatchObject({ size: '131072B', assoc: 8, mshrs: 16 });
  expect(l3).toMatchObject({ size: '6291456B', assoc: 6 });
});

test('the ChampSim export carries the window and the caches of the model', () => {
  expect(JSON.parse(exportChampSim(xiangshan).text)).toMatchObject({
    ooo_cpu: [{ rob_size: 256, lq_size: 80, retire_width: 6 }],
    L1D: { sets: 256, ways: 8, mshr_size: 16 },
    LLC: { sets: 16384, ways: 6 },
    STLB: { sets: 512, ways: 4 },
  });
});

test('an export names what it leaves out or changes, and nothing that it expresses', () => {
  const model = { ...xiangshan, 'bypass.load.mul': 2 };
  const gem5 = exportGem5(model, 'rv64gc').omissions;
  expect(gem5).toContain('bypass.load.mul = 2: left out');
  expect(gem5).toContain('core.issueWidth = 16: the limit is 12');
  expect(gem5.join()).not.toContain('units.div.latency');
  expect(exportChampSim(model).omissions).toContain('units.div.latency = 20: left out');
});

test("ChampSim's lines are never shorter than its memory channel is wide", () => {
  const { text, omissions } = exportChampSim({ ...xiangshan, 'l1d.lineSize': 4, 'l1d.size': 1024 });
  expect(JSON.parse(text)).toMatchObject({ block_size: 8, L1D: { sets: 16, ways: 8 } });
  expect(omissions).toContain('l1d.lineSize = 4: all caches share one line size, 8');
});
