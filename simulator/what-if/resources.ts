import type { Cause } from './causes.ts';
import type { Events } from './events.ts';

const CALENDAR_SLOTS = 1 << 11;

/** Resources that are each held until an event: MSHRs, dividers, entries of the issue queue. */
export class Holders {
  /** A heap, by time. */
  private readonly releases: Int32Array;

  constructor(
    private readonly events: Events,
    size: number,
  ) {
    this.releases = new Int32Array(size);
  }

  /** The event from which one is free. */
  get first(): number {
    return this.releases[0];
  }

  holdUntil(event: number): void {
    const { releases, events } = this;
    const time = events.timeOf(event);
    let at = 0;
    for (let child = 1; child < releases.length; child = 2 * at + 1) {
      const hasEarlierSibling =
        child + 1 < releases.length &&
        events.timeOf(releases[child + 1]) < events.timeOf(releases[child]);
      if (hasEarlierSibling) child++;
      if (events.timeOf(releases[child]) >= time) break;
      releases[at] = releases[child];
      at = child;
    }
    releases[at] = event;
  }
}

/** A resource that so many can start to use in each period: units, a bus. */
export class Slots {
  private readonly periods = new Int32Array(CALENDAR_SLOTS).fill(-1);
  private readonly users = new Int32Array(CALENDAR_SLOTS);
  private readonly firstUsers = new Int32Array(CALENDAR_SLOTS);

  constructor(
    private readonly events: Events,
    private readonly capacity: number,
    private readonly period: number,
    private readonly cause: Cause,
  ) {}

  /** Finishes the event that is being built in the first period that has room. */
  book(): number {
    const { events, periods, users, firstUsers, period } = this;
    let found = period === 1 ? events.time : Math.floor(events.time / period);
    let at = found & (CALENDAR_SLOTS - 1);
    while (periods[at] === found && users[at] === this.capacity) {
      at = ++found & (CALENDAR_SLOTS - 1);
    }
    const before = (found - 1) & (CALENDAR_SLOTS - 1);
    if (periods[before] === found - 1 && users[before] === this.capacity) {
      events.await(firstUsers[before], period, this.cause);
    }
    const event = events.finish();
    if (periods[at] === found) users[at]++;
    else {
      periods[at] = found;
      users[at] = 1;
      firstUsers[at] = event;
    }
    return event;
  }
}
