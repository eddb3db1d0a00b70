// Reads an entry by running it in the abstract: with what the source tells of each value, and none of its code.
import type { ts } from 'ts-morph';
import type { Project } from '../source/project.js';
import { BUILT_INS } from './built-ins.js';
import { call, escape } from './calls.js';
import { COMPOSITION } from './composition.js';
import { evaluate } from './expressions.js';
import { type Frame, type Interpreter, recordLater, State } from './frame.js';
import { member } from './members.js';
import { createUnit, type Unit, type Wiring } from './model.js';
import { OPERATIONS } from './operations.js';
import { bind, execute } from './statements.js';
import { optionsOf, UNDEFINED, UNKNOWN } from './values.js';
import { importFile, read } from './variables.js';

const ALL_OPERATIONS = new Map(Object.entries({ ...BUILT_INS, ...OPERATIONS, ...COMPOSITION }));

const operate: Interpreter['operate'] = (name, args, frame, awaited) =>
  ALL_OPERATIONS.get(name)?.(args, frame, awaited) ?? UNKNOWN;

/**
 * Gives `analyse` the entry's wiring under each profile that it may run with, or under the one that is forced.
 * Code is read as the analysis reaches it, so the profiles are known only after the first.
 */
export function readWiring<R>(
  project: Project,
  entry: ts.SourceFile,
  forced: string | undefined,
  analyse: (wiring: Wiring) => R,
): R[] {
  const first = new State(forced, forced !== undefined);
  const results = [analyse(interpret(project, entry, first))];
  const others = forced === undefined ? [...first.profiles].filter((profile) => profile !== first.profile) : [];
  return [...results, ...others.map((profile) => analyse(interpret(project, entry, new State(profile, false))))];
}

function interpret(project: Project, entry: ts.SourceFile, state: State): Wiring {
  const run: Interpreter = { project, state, evaluate, execute, bind, call, operate, member, escape, read, importFile };
  const unit = createUnit();
  const frame: Frame = {
    run,
    activation: { unit, returns: [], guarded: new Set(), suspended: false },
    environment: state.globals,
    self: UNKNOWN,
    home: undefined,
    site: entry,
    conditional: false,
    branch: undefined,
    eager: true,
    module: undefined,
    profile: undefined,
  };
  importFile(entry, frame);

  const symbol = project.namespaceOf(entry);
  const exported = symbol ? optionsOf(member({ kind: 'namespace', symbol }, undefined, frame)) : [];
  const called = new Set(state.calls.keys());
  // The host calls an exported function for sure, so what that registers is in no doubt.
  const calls = exported.map((value): Unit =>
    recordLater({ ...frame, eager: false, branch: { why: undefined } }, (inner) => {
      // One that the entry has called itself, as it does a main(), is not called a second time.
      if (called.has(value) && value.kind === 'function') escape(value, inner, 'present');
      else escape(value.kind === 'function' ? call(value, undefined, inner, true) : value, inner);
      return UNDEFINED;
    })(),
  );
  return {
    entry,
    roots: [unit, ...calls],
    get profile() {
      return state.profile;
    },
  };
}
