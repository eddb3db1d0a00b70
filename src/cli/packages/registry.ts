// All packages that the checker knows. Add one here, or as a model in library.ts.
import { BUILT_INS } from './language/built-ins.js';
import { callCommander } from './commander.js';
import { COMPOSITION } from './portwire/composition.js';
import { SETTINGS } from './node/environment.js';
import { loadPlugins } from './servers/fastify.js';
import type { Interpreter } from '../interpreter/frame.js';
import { callFramework } from './servers/frameworks.js';
import { NEST } from './nest.js';
import { OPERATIONS } from './portwire/operations.js';
import type { Package } from './package.js';
import { callTracer } from './tracers.js';
import { TSYRINGE } from './tsyringe/operations.js';
import { unknown } from '../interpreter/values/values.js';

const PACKAGES: readonly Package[] = [
  { operations: BUILT_INS },
  { operations: { ...OPERATIONS, ...COMPOSITION } },
  TSYRINGE,
  { operations: SETTINGS },
  { call: callTracer },
  { operations: { loadPlugins }, call: callFramework },
  { call: callCommander },
  NEST,
];

const ALL_OPERATIONS = new Map(PACKAGES.flatMap(({ operations = {} }) => Object.entries(operations)));

export const operate: Interpreter['operate'] = (name, args, frame, awaited) =>
  ALL_OPERATIONS.get(name)?.(args, frame, awaited) ?? unknown();

export const callPackage: Interpreter['callPackage'] = (callee, args, frame, awaited) => {
  for (const { call } of PACKAGES) {
    const result = call?.(callee, args, frame, awaited);
    if (result) return result;
  }
  return undefined;
};
