import type { Op } from '../../isa/op.ts';
import type { Step } from '../executed.ts';
import type { Hart } from '../hart.ts';
import { raiseIllegal } from '../traps.ts';

export function executeFloat(hart: Hart, _op: Op): Step {
  return raiseIllegal(hart);
}
