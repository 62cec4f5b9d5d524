import type { FunctionComponent } from 'preact';
import { report } from '../data/source.ts';
import { CountersView } from '../views/counters/view.tsx';
import { DesignsView } from '../views/designs/view.tsx';
import { CalibrationView } from '../views/fitting/calibration.tsx';
import { MeasurementView } from '../views/fitting/measurement.tsx';
import { MemoryView } from '../views/memory/view.tsx';
import { OverviewView } from '../views/overview/view.tsx';
import { PipelineView } from '../views/pipeline/view.tsx';
import { ProgramView } from '../views/program/view.tsx';
import type { ViewProps } from '../views/props.ts';
import { RunsView } from '../views/runs/view.tsx';
import { SamplingView } from '../views/sampling/view.tsx';
import { SqlView } from '../views/sql/view.tsx';
import { TreeView } from '../views/tree/view.tsx';
import { WhatIfView } from '../views/what-if/view.tsx';

export interface View {
  name: string;
  label: string;
  /** What it is about: the workspace, two runs, their suite or one benchmark, or one benchmark. */
  scope: 'workspace' | 'runs' | 'suite' | 'benchmark';
  Body: FunctionComponent<ViewProps>;
}

const ALL_VIEWS: View[] = [
  { name: 'runs', label: 'Runs', scope: 'workspace', Body: RunsView },
  { name: 'overview', label: 'Overview', scope: 'runs', Body: OverviewView },
  { name: 'tree', label: 'Tree', scope: 'suite', Body: TreeView },
  { name: 'counters', label: 'Counters', scope: 'suite', Body: CountersView },
  { name: 'memory', label: 'Memory', scope: 'suite', Body: MemoryView },
  { name: 'program', label: 'Program', scope: 'benchmark', Body: ProgramView },
  { name: 'pipeline', label: 'Pipeline', scope: 'benchmark', Body: PipelineView },
  { name: 'measurement', label: 'Measurement', scope: 'workspace', Body: MeasurementView },
  { name: 'calibration', label: 'Calibration', scope: 'workspace', Body: CalibrationView },
  { name: 'what-if', label: 'What-if', scope: 'workspace', Body: WhatIfView },
  { name: 'designs', label: 'Designs', scope: 'workspace', Body: DesignsView },
  { name: 'sampling', label: 'Sampling', scope: 'workspace', Body: SamplingView },
  { name: 'sql', label: 'SQL', scope: 'workspace', Body: SqlView },
];

/** A saved report holds one comparison and no workspace. */
export const VIEWS = ALL_VIEWS.filter(({ scope }) => !report || scope !== 'workspace');
