// Names and their values, and the running of the files that declare them.
import { ts } from 'ts-morph';
import { components } from '../../features/graph.js';
import { isLibrary } from '../source/library.js';
import type { Referent } from '../source/project.js';
import { emit, type Frame, record } from './frame.js';
import { createUnit } from './model.js';
import { type Environment, FOREIGN, operation, soften, UNDEFINED, union, UNKNOWN, type Value } from './values.js';

export function read(referent: Referent, frame: Frame): Value {
  const { state } = frame.run;
  if ('namespace' in referent) return { kind: 'namespace', symbol: referent.namespace };
  if ('external' in referent) {
    const value = state.externals.get(referent.external) ?? { kind: 'external', name: referent.external };
    state.externals.set(referent.external, value);
    return value;
  }
  const { declaration } = referent;
  const value = holderOf(declaration, frame.environment)?.variables.get(declaration);
  if (value) return value;

  const file = declaration.getSourceFile();
  if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient) {
    const declared = isLibrary(file.fileName)
      ? operation(String(ts.getNameOfDeclaration(declaration)?.getText()))
      : FOREIGN;
    state.globals.variables.set(declaration, declared);
    return declared;
  }
  // In a circle of imports, a file may be needed before its turn.
  runFile(file, frame);
  return state.globals.variables.get(declaration) ?? UNKNOWN;
}

function holderOf(declaration: ts.Node, start: Environment): Environment | undefined {
  let environment: Environment | undefined = start;
  while (environment && !environment.variables.has(declaration)) environment = environment.outer;
  return environment;
}

export function assignVariable(referent: Referent, value: Value, frame: Frame): void {
  const declaration = 'declaration' in referent ? referent.declaration : undefined;
  const holder = declaration && holderOf(declaration, frame.environment);
  const isLocal = holder === frame.environment;
  // Code that read the variable earlier is not looked at again.
  if (!isLocal) frame.run.escape(value, frame, holder ? 'present' : 'handed');
  if (!holder) return;
  const before = isLocal && !frame.conditional ? [] : [holder.variables.get(declaration) ?? UNDEFINED];
  holder.variables.set(declaration, union([...before, soften(value)]));
}

/** Runs a file after those that it imports, each once. */
export function importFile(file: ts.SourceFile, frame: Frame): void {
  const { project, state } = frame.run;
  const order = components([file], (next) => (state.files.has(next) ? [] : project.importsOf(next)));
  // In a circle, the file that was entered first runs last.
  for (const component of order) for (const next of component.reverse()) runFile(next, frame);
}

function runFile(file: ts.SourceFile, frame: Frame): void {
  const { run } = frame;
  const { files, globals } = run.state;
  let unit = files.get(file);
  if (!unit) {
    files.set(file, (unit = createUnit()));
    record(unit, { ...frame, environment: globals, self: UNKNOWN, home: undefined }, (inner) => {
      run.execute(file.statements, inner);
      return UNDEFINED;
    });
  }
  if (unit.effects.length) emit(frame, { type: 'call', unit, awaited: true });
}
