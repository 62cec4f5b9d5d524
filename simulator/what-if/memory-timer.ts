import { bankOf } from '../components/memory/dram.ts';
import type { Parameters } from '../parameters/schema.ts';
import { Cause } from './causes.ts';
import type { Events } from './events.ts';
import { Slots } from './resources.ts';

/** Times main memory: its channel, its banks and its latency, with the jitter at its mean. */
export class MemoryTimer {
  private readonly channel: Slots | null;
  /** By bank: the event from which it is free. */
  private readonly banks: Int32Array;
  private readonly latency: number;
  private readonly writeLatency: number;
  private readonly jitter: number;

  constructor(
    private readonly events: Events,
    p: Parameters,
  ) {
    this.latency = p['memory.latency'];
    this.writeLatency = p['memory.writeLatency'];
    this.jitter = p['memory.jitter'] >> 1;
    const period = Math.max(p['memory.interval'], p['memory.inOrder'] ? this.jitter + 1 : 0);
    this.channel = period > 0 ? new Slots(events, 1, period, Cause.Bandwidth) : null;
    this.banks = new Int32Array(p['memory.banks']);
  }

  read(address: number, sent: number): number {
    const { events, banks } = this;
    events.begin(sent, 0, Cause.Bandwidth);
    if (banks.length === 0) return this.serve(this.latency, Cause.Memory);
    const bank = bankOf(address, banks.length);
    events.await(banks[bank], 0, Cause.Bandwidth);
    banks[bank] = this.serve(this.latency, Cause.Memory);
    return banks[bank];
  }

  /** A trace does not name the line that is written, and so not its bank. */
  write(sent: number): number {
    this.events.begin(sent, 0, Cause.Bandwidth);
    return this.writeLatency > 0
      ? this.serve(this.writeLatency, Cause.Stores)
      : this.serve(this.latency, Cause.Memory);
  }

  private serve(latency: number, cause: Cause): number {
    const { events } = this;
    const begun = this.channel?.book() ?? events.finish();
    return events.after(events.after(begun, latency, cause), this.jitter, Cause.Bandwidth);
  }
}
