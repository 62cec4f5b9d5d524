import * as z from 'zod';
import type { Entry } from '../../simulator/parameters/entry.ts';
import { describeValues } from '../../simulator/parameters/resolve.ts';
import { entryOf, PARAMETER_KEYS } from '../../simulator/parameters/schema.ts';
import { PLATFORM, PLATFORM_KEYS, TARGET_KEYS } from './file-schema.ts';

type Schema = z.core.JSONSchema.BaseSchema;

function parameterSchema(entry: Entry): Schema {
  const common = { description: `${entry.help}; ${describeValues(entry)}`, default: entry.default };
  if (entry.type === 'boolean') return { ...common, type: 'boolean' };
  if (entry.type === 'choice') return { ...common, enum: [...(entry.choices ?? [])] };
  const [minimum, maximum] = entry.range ?? [];
  const withUnit: Schema = { type: 'string', pattern: '^[0-9.]+ ?([kKmMgG]i?)?[bB]?$' };
  return { ...common, anyOf: [{ type: 'integer', minimum, maximum }, withUnit] };
}

/** A key such as `units.mul.latency` may be written dotted or nested, at any level. */
function addParameter(parent: Schema, [first, ...rest]: string[], schema: Schema): void {
  parent.properties ??= {};
  parent.properties[[first, ...rest].join('.')] = schema;
  if (rest.length === 0) return;
  parent.properties[first] ??= { type: 'object', additionalProperties: false };
  addParameter(parent.properties[first] as Schema, rest, schema);
}

/** The JSON Schema of target files, for editors. */
export function targetFileSchema(): Schema {
  const knob = z.union([TARGET_KEYS.knobs.valueType, z.array(z.unknown()), z.null()]);
  const fields = z.strictObject({
    ...TARGET_KEYS,
    platform: z.union([PLATFORM_KEYS.extends, PLATFORM]),
    knobs: z.record(z.string(), knob),
  });
  const schema: Schema = z.toJSONSchema(fields.partial(), { io: 'input' });
  for (const key of PARAMETER_KEYS) {
    addParameter(schema, key.split('.'), parameterSchema(entryOf(key)));
  }
  return { title: 'Plumbline target', ...schema };
}
