import type { Xlen } from './isa.ts';

export interface Segment {
  address: number;
  bytes: Uint8Array;
  /** Bytes in memory; those beyond `bytes` are zero. */
  size: number;
  writable: boolean;
  executable: boolean;
}

export interface ImageSymbol {
  address: number;
  /** 0 where it is not stated. */
  size: number;
  /** A `label` is an address of no stated type, and a `constant` lies in no section. */
  kind: 'function' | 'object' | 'label' | 'constant';
  global: boolean;
}

/** A program as it lies in memory. */
export interface Image {
  xlen: Xlen;
  entry: number;
  segments: Segment[];
  symbols: Map<string, ImageSymbol>;
}
