import { dispatchWidthOf } from '../../mlp/bounds.ts';
import { onBothSides } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Signal } from '../signal.ts';
import { frontEndSignals } from './front-end.ts';
import { memorySignals } from './memory.ts';
import { orderingSignals } from './ordering.ts';
import { stallSignals } from './stalls.ts';
import { UNIT_LATENCY_SIGNALS, unitCountSignals } from './units.ts';
import { widthSignals } from './widths.ts';
import { issueOrderSignals, windowSignals } from './window.ts';

function coreSignals(suite: Case, benchmarks: Case[]): Signal[] {
  // Few instructions wait in a narrow core too, so the widths must agree.
  const widths = onBothSides(suite.pair, dispatchWidthOf);
  const issueOrder = widths.reference === widths.candidate ? issueOrderSignals(benchmarks) : [];
  // Between the two kinds of core, every queue and every ceiling differs as a matter of course.
  if (issueOrder.length > 0) return issueOrder;
  return [
    ...widthSignals(suite, benchmarks),
    ...windowSignals(suite),
    ...unitCountSignals(suite),
    ...orderingSignals(suite),
  ];
}

/** Every signal that these benchmarks' counters allow. `suite` is their pool, in which limits show best. */
export function signalsFor(suite: Case, benchmarks: Case[]): Signal[] {
  return [
    ...frontEndSignals(suite),
    ...coreSignals(suite, benchmarks),
    ...UNIT_LATENCY_SIGNALS,
    ...memorySignals(suite, benchmarks),
    ...stallSignals(suite),
  ];
}
