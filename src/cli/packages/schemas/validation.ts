// Calls of zod and valibot. A setting that a schema refuses is no branch of the program.
import { type Condition, is, not } from '../../model/conditions.js';
import { HARMLESS } from '../../project/resolution.js';
import { isEnvironment } from '../node/environment.js';
import { abort, branch, type Frame } from '../../interpreter/frame.js';
import { keysOfSchema, SCHEMA_PACKAGES } from './schema-keys.js';
import { applySchema, opaqueWith, unreadResult } from './schema-rules.js';
import {
  choose,
  fromTruth,
  isOpaque,
  type Opaque,
  optionsOf,
  promise,
  struct,
  UNDEFINED,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';

const PACKAGES = /^(zod|valibot)[./]/;
const PARSES = /^(safeP|p)arse(Async)?$/;

/** Gives a schema, or what one has parsed. Any other call gives nothing. */
export function callSchemaPackage(callee: Opaque, args: readonly Value[], frame: Frame): Value | undefined {
  const receiver = callee.owner?.schema && callee.owner;
  // `portwire env` wants only the keys of a schema, which it can read in more packages.
  const wantsKeys = frame.run.relevance.followsVariables;
  const isOwnValidator = /^make\w*Validator$/.test(callee.schema?.method ?? '');
  if (!isOwnValidator && !(receiver ?? (wantsKeys ? SCHEMA_PACKAGES : PACKAGES).test(callee.name))) return undefined;
  const method = /(coerce\.boolean|[^.]*)$/.exec(callee.name || 'validator')?.[0] ?? '';
  if (wantsKeys && method === 'parse' && isEnvironment(args.at(-1)))
    return optionalVariables(receiver ?? args[0] ?? UNDEFINED);
  if (wantsKeys && (PARSES.test(method) || /^(assert|cleanEnv)$/.test(method))) return undefined;
  // zod chains its calls, and valibot nests them.
  const parts = receiver ? [receiver, ...args] : args;
  if (!PARSES.test(method)) return unknown({ origin: 'outside', unread: callee.unread, schema: { method, parts } });

  const [schema = UNDEFINED, input = UNDEFINED] = parts;
  if (!isSetting(input)) return undefined;
  const result = method.startsWith('safe') ? parseSafely(schema, input, frame) : parse(schema, input, frame);
  return result && method.endsWith('Async') ? promise(result) : result;
}

/** What a parse of the environment gives. Code may go on to demand a variable that the schema can do without. */
function optionalVariables(schema: Value): Value {
  const names = keysOfSchema(schema).flatMap(({ keys, need }) => (need === 'optional' ? keys.slice(0, 1) : []));
  return opaqueWith(
    names.map((name) => [name, unknown({ origin: 'outside', unread: HARMLESS, variable: name, label: `env.${name}` })]),
  );
}

/** It throws if the schema refuses the input. Gives nothing if the schema is not known. */
export function parse(schema: Value, input: Value, frame: Frame): Value | undefined {
  const applied = frame.run.relevance.followsVariables ? undefined : applySchema(schema, input, frame);
  if (!applied) return unreadResult(input);
  if (frame.caught?.goesOn && frame.mode === 'eager') abort(branch(frame, not(success(applied.demands, frame))));
  else refuse(applied.demands, frame);
  return applied.value;
}

function parseSafely(schema: Value, input: Value, frame: Frame): Value | undefined {
  const applied = applySchema(schema, input, frame);
  if (!applied) return undefined;
  const succeeds = success(applied.demands, frame);
  const data = choose(succeeds, applied.value, UNDEFINED);
  const error = choose(succeeds, UNDEFINED, { ...struct(frame.site, frame.path), open: true });
  return opaqueWith(
    Object.entries({ success: fromTruth(succeeds), data, output: applied.value, error, issues: error }),
  );
}

/** One subject stands for all demands, which keeps them out of the conditions of the code that follows. */
function success(demands: readonly Condition[], frame: Frame): Condition {
  const succeeds = is({ origin: 'outside', label: 'the success of the parse' });
  refuse(demands, branch(frame, succeeds));
  return succeeds;
}

function refuse(demands: readonly Condition[], frame: Frame): void {
  for (const demand of demands) if (typeof demand !== 'boolean') abort(branch(frame, not(demand)), true);
}

function isSetting(input: Value): boolean {
  const parts = input.kind === 'object' ? [input, ...input.properties.values()] : [input];
  return parts.flatMap(optionsOf).some(({ value }) => isEnvironment(value) || (isOpaque(value) && value.variable));
}
