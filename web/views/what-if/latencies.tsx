import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { cpiText, percent, quantity } from '../../../analysis/review/format.ts';
import { type Latencies, REACH, type WhatIf } from '../../../analysis/vocabulary/what-if.ts';
import { predictorOf } from '../../../analysis/what-if/predictor.ts';
import { Panel, Problem } from '../../components/panel.tsx';
import { send } from '../../data/source.ts';
import { useAction } from '../../data/use-action.ts';

/** A slider for each latency that paths were gathered for, and the answer. */
export function LatencySliders({
  run,
  benchmark,
  instructions,
  model,
}: WhatIf & { run: string }): VNode {
  const predict = useMemo(() => predictorOf(model), [model]);
  const [latencies, setLatencies] = useState<Latencies>({});
  const [checked, setChecked] = useState<{ latencies: Latencies; cycles: number }>();
  const { isBusy, error, perform } = useAction();
  const cycles = predict(latencies);
  const check = (): Promise<void> =>
    perform(async () =>
      setChecked({ latencies, cycles: await send('POST', 'check', { run, benchmark, latencies }) }),
    );
  const sliders = model.keys.flatMap((key, index) => {
    const own = model.latencies[index];
    const high = model.stretches
      .flatMap(({ timings }) => timings)
      .reduce((most, timing) => Math.max(most, timing.latencies[index]), own);
    return high > own
      ? { key, own, low: Math.max(1, Math.round(own / REACH)), high, value: latencies[key] ?? own }
      : [];
  });
  const actions = (
    <>
      <button type="button" class="quiet" onClick={() => setLatencies({})}>
        Reset
      </button>
      <button type="button" class="primary" disabled={isBusy} aria-busy={isBusy} onClick={check}>
        Check by simulation
      </button>
    </>
  );
  return (
    <Panel title="Other latencies" hint="in cycles" actions={actions}>
      <dl class="facts" aria-live="polite">
        <dt>Predicted</dt>
        <dd>
          <strong>CPI {cpiText(cycles / instructions)}</strong>, {quantity(Math.round(cycles))}{' '}
          cycles, {percent(cycles / model.cycles - 1, '+')}
        </dd>
        <dt>Simulated</dt>
        <dd>
          {checked?.latencies === latencies
            ? `CPI ${cpiText(checked.cycles / instructions)}, ${quantity(checked.cycles)} cycles; the prediction is ${percent(cycles / checked.cycles - 1, '+')} off`
            : 'not checked'}
        </dd>
      </dl>
      <Problem message={error} />
      {sliders.map(({ key, own, low, high, value }) => (
        <label key={key} class="slider">
          <span class="code">{key}</span>
          <input
            type="range"
            min={low}
            max={high}
            value={value}
            onInput={(event) =>
              setLatencies({ ...latencies, [key]: event.currentTarget.valueAsNumber })
            }
          />
          <span>{value === own ? own : `${own} → ${value}`}</span>
        </label>
      ))}
    </Panel>
  );
}
