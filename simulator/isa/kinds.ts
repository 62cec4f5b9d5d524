/** What an instruction is, as far as timing can tell. */
export const enum Kind {
  Alu,
  /** A conditional branch. */
  Branch,
  /** `jal`: the target is in the instruction. */
  Jump,
  /** `jalr`: the target is in a register. */
  IndirectJump,
  Mul,
  Div,
  FloatAdd,
  /** Multiplies, fused ones included. */
  FloatMul,
  /** Division and square root. */
  FloatDiv,
  /** Moves, conversions, comparisons, sign injection and classification. */
  FloatMisc,
  Load,
  Store,
  /** `lr`, `sc` and the read-modify-write operations. */
  Atomic,
  /** Zicbom. */
  CacheBlock,
  /** CSR accesses, fences, calls to the environment and returns from traps. */
  System,
}

/** Bits that refine a kind. */
export const enum Trait {
  /** Pushes the return-address stack, by the specification's hints. */
  Call = 1,
  /** Pops the return-address stack. */
  Return = 2,
  /** `fence.i`. */
  FlushesInstructions = 4,
  /** `sfence.vma`, or a write to `satp`. */
  FlushesTranslations = 8,
  /** `fence`: waits for earlier stores. */
  OrdersMemory = 16,
  /** `cbo.flush` and `cbo.inval`, as opposed to `cbo.clean`. */
  DropsLine = 32,
  /** Reads the low word of `cycle` or `mcycle`: the edge of a timed region. */
  ReadsCycle = 64,
  /** Addresses a device (console, exit, UART), which no cache holds. */
  Device = 128,
  /** Took a trap: it does not retire, and the next PC is the handler's. */
  Trapped = 256,
  /** Any of these makes it wait for earlier stores. */
  Fences = OrdersMemory | FlushesInstructions | FlushesTranslations,
  /** After any of these, fetch begins anew. */
  Refetches = Trapped | FlushesInstructions | FlushesTranslations,
}

/** Integer registers are 1 to 31, floating-point ones 32 to 63, and 0 stands for none (or x0). */
export const enum Registers {
  FirstFloat = 32,
  Count = 64,
  /** Of each of the two files. Renaming has only the physical ones beyond these to give out. */
  Architectural = FirstFloat,
}

/** Where `rd`, `rs1` and `rs2` lie in an instruction of 32 bits. */
export const REGISTER_FIELDS = [7, 15, 20];
