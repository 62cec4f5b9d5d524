import type { Engine } from './engine.ts';
import { Trait } from './isa/kinds.ts';
import { Step } from './machine/executed.ts';
import type { Machine } from './machine/machine.ts';
import type { Recorder } from './recording/recorder.ts';
import type { Tracer } from './recording/tracer.ts';

function tellTime(machine: Machine, recorder: Recorder): Step {
  const now = machine.instret;
  if (now >= recorder.nextStop) recorder.reach(now, now);
  if (machine.executed.traits & Trait.ReadsCycle) recorder.readCycle(now, now);
  return machine.completeAt(now);
}

function advance(machine: Machine, recorder: Recorder): Step {
  const step = machine.run(recorder.nextStop - machine.instret);
  return step === Step.NeedsCycle ? tellTime(machine, recorder) : step;
}

function advanceTraced(machine: Machine, recorder: Recorder, tracer: Tracer): Step {
  const now = machine.instret;
  let step = machine.step();
  if (step === Step.NeedsCycle) step = tellTime(machine, recorder);
  const times = { fetchedAt: now, dispatchedAt: now, issuedAt: now, doneAt: now + 1 };
  if (machine.instret > now) tracer.add(now, now, false, machine.executed, times, now + 1);
  return step;
}

/** One cycle an instruction, and no counters. */
export const FUNCTIONAL: Engine = {
  unreported: [''],
  warnings: () => [],
  run(machine, _parameters, recorder) {
    const { tracer } = recorder;
    for (;;) {
      const step = tracer ? advanceTraced(machine, recorder, tracer) : advance(machine, recorder);
      if (step === Step.Exited) return machine.instret;
      if (machine.instret >= recorder.nextStop) recorder.reach(machine.instret, machine.instret);
    }
  },
};
