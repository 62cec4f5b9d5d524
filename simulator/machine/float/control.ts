import { CSR } from '../../isa/names.ts';
import type { Hart } from '../hart.ts';
import { Status } from '../privileged.ts';

/** Where a register lies in `fcsr`. */
export interface Field {
  shift: number;
  mask: number;
}

const ROUNDING_SHIFT = 5;
const FLAGS_MASK = 31;

const FIELDS: Record<number, Field | undefined> = {
  [CSR.fflags]: { shift: 0, mask: FLAGS_MASK },
  [CSR.frm]: { shift: ROUNDING_SHIFT, mask: 7 },
  [CSR.fcsr]: { shift: 0, mask: 255 },
};

/** The field that a CSR instruction names, if it is one of floating point and that is switched on. */
export function floatFieldOf({ isa, control }: Hart, encoding: number): Field | undefined {
  const field = FIELDS[encoding >>> 20];
  return field && control.status & Status.Fs && isa.extensions.has('f') ? field : undefined;
}

export const fcsrOf = (hart: Hart) => hart.floatFlags | (hart.roundingMode << ROUNDING_SHIFT);

export function setFcsr(hart: Hart, bits: number): void {
  hart.floatFlags = bits & FLAGS_MASK;
  hart.roundingMode = bits >> ROUNDING_SHIFT;
}
