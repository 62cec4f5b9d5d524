import { Kind } from '../isa/kinds.ts';

/**
 * What a timing engine learns of the instruction that the machine last stepped. It holds until
 * the next step. Addresses are their low 32 bits as signed integers, which V8 keeps
 * unboxed.
 */
export class Executed {
  pc = 0;
  nextPc = 0;
  /** Where a conditional branch goes when taken, whether or not it was. */
  target = 0;
  /** 2 or 4 bytes. */
  size = 4;
  encoding = 0;
  kind: Kind = Kind.Alu;
  /** `Trait` bits. */
  traits = 0;
  rd = 0;
  /** For a store, `rs1` is the base and `rs2` the data. */
  rs1 = 0;
  rs2 = 0;
  rs3 = 0;
  /** The physical address of the instruction. */
  fetchAddress = 0;
  /** Names the page (of any size) that was translated for the fetch; -1 without translation. */
  fetchPage = -1;
  /** Memory kinds only: the physical address, the bytes accessed and the page as above. */
  address = 0;
  accessSize = 0;
  dataPage = -1;
  /** Integer division only: significant bits in the magnitude of each operand. */
  dividendBits = 0;
  divisorBits = 0;
}

/** How a step ended. */
export const enum Step {
  Done,
  /**
   * The instruction's result depends on the time. It is described but not executed, until
   * `completeAt(cycle)`.
   */
  NeedsCycle,
  /** It executed, and ended the program. */
  Exited,
  /** Down a wrong path only: it cannot be fetched, or is a system instruction with an effect. */
  Blocked,
}
