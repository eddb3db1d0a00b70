// Reads an entry by running it in the abstract: with what the source tells of each value, and none of its code.
import type { ts } from 'ts-morph';
import { and, type Condition, isPossible, not, or } from '../model/conditions.js';
import { capped, OutOfSteps, restartMeter } from '../meter.js';
import { namedBy } from '../project/kept-values.js';
import { isLibrary, LANGUAGE_FILE } from '../packages/library.js';
import { plainFaultsOf } from '../project/plain-faults.js';
import type { Project } from '../project/project.js';
import type { Relevance } from '../project/relevance.js';
import { usesIn } from '../project/uses.js';
import { bind } from './syntax/bindings.js';
import { Budget } from './budget.js';
import { call } from './calls/calls.js';
import { touches } from './values/contents.js';
import { callAsStranger, escape, takesRequest } from './calls/escape.js';
import { evaluate, test } from './syntax/expressions.js';
import { changed, type Frame, type Interpreter, recordLater, State } from './frame.js';
import { loadFile } from './loads.js';
import { member, ownNames } from './values/members.js';
import { createUnit, type Unit, type Wiring } from '../model/model.js';
import { callPackage, operate } from '../packages/registry.js';
import { noteServed } from '../packages/servers/routers.js';
import { execute } from './syntax/statements.js';
import { ALWAYS, isContainer, literal, textOf, unknown, type Value } from './values/values.js';
import { read } from './variables.js';

/** The exports that a platform calls for each request. */
const HANDLER = /[hH]andler$|^(fetch|GET|HEAD|POST|PUT|PATCH|DELETE)$/;

/**
 * Gives `analyse` the entry's wiring under each profile that it may run with, or under the one that is forced.
 * Code is read as the analysis reaches it, so the profiles are known only after the first.
 */
export function readWiring<R>(
  source: { project: Project; relevance: Relevance },
  { entry, setup }: { entry: ts.SourceFile; setup: readonly ts.SourceFile[] },
  forced: string | undefined,
  analyse: (wiring: Wiring) => R,
): R[] {
  const characters = source.project.files.reduce((sum, { end }) => sum + end, 0);
  const isAssigned = source.relevance.assignmentsOf([...setup, entry]);
  const readUnder = (profile: string | undefined): [R, State] => {
    const state = new State(new Budget(characters), profile, forced !== undefined);
    const run = {
      ...source,
      state,
      isAssigned,
      evaluate,
      test,
      execute,
      bind,
      call,
      operate,
      callPackage,
      member,
      escape,
      read,
    };
    restartMeter(characters);
    try {
      return [analyse(interpret(run, entry, setup)), state];
    } catch (error) {
      // A RangeError is a full stack, which may be smaller on some machine than the budget counts on.
      if (!(error instanceof OutOfSteps || error instanceof RangeError)) throw error;
      restartMeter();
      return [
        analyse({
          entry,
          profile: state.profile,
          assumed: true,
          aborts: [],
          roots: [],
          configurations: [],
          files: [entry],
          outsideScopes: () => [],
          applications: () => [],
          bodies: () => [],
          usesIn: () => [],
          named: () => new Set(),
          mayOpenScope: true,
          scopeNames: new Set(),
          tokenNames: new Set(),
          isCutOff: true,
          plainFaults: () => plainFaultsOf(source, [...setup, entry]),
        }),
        state,
      ];
    } finally {
      restartMeter();
    }
  };
  const [first, { profiles, profile: taken }] = readUnder(forced);
  const others = forced === undefined ? [...profiles].filter((profile) => profile !== taken) : [];
  return [first, ...others.map((profile) => readUnder(profile)[0])];
}

function interpret(run: Interpreter, entry: ts.SourceFile, setup: readonly ts.SourceFile[]): Wiring {
  const { state } = run;
  const unit = createUnit();
  const activation = { unit, results: [], suspended: false };
  const frame: Frame = {
    run,
    activation,
    environment: state.globals,
    self: unknown(),
    site: entry,
    path: ALWAYS,
    when: true,
    mode: 'eager',
    plainDepth: 0,
    begun: ALWAYS,
    home: undefined,
    caught: undefined,
    tolerated: false,
    again: undefined,
    isLooping: false,
    callers: undefined,
    isInScope: false,
    module: undefined,
    profile: undefined,
  };
  loadFile(run.project.file(LANGUAGE_FILE), frame);
  for (const file of setup) runSetup(file, changed(frame, { site: file }));
  const exported = loadFile(entry, frame);
  state.overlap.finishAll();
  const starts = state.beforeRequests
    .splice(0)
    .map(({ work, frame: where }) => recordLater(where, undefined, (inner) => call(work, [], inner, true))());

  state.budget.endStartUp();
  const called = new Set(state.called);
  const names = exported.kind === 'namespace' || exported.kind === 'object' ? ownNames(exported, frame) : undefined;
  const exports = names?.map(({ value }) => ({ name: textOf(value), value: member(exported, value, frame) })) ?? [
    { name: undefined, value: exported },
  ];
  for (const { value } of exports) noteServed(value);
  const calls = exports.flatMap(({ name, value }) =>
    // Whoever imports a container is another program.
    touches([value], frame) && !isContainer(value)
      ? [{ name, value, unit: callExport(String(name), value, called.has(value), frame) }]
      : [],
  );
  return {
    entry,
    roots: [unit, ...starts, ...calls.map((one) => one.unit)],
    outsideScopes() {
      const handlers = calls.filter(
        ({ name, value }) =>
          HANDLER.test(String(name)) && !(value.kind === 'function' && state.usedByProgram.has(value.node)),
      );
      return [unit, ...starts, ...handlers.map((one) => one.unit)];
    },
    applications: () => [...state.routers.keys()].filter(({ isServed, isMounted }) => isServed && !isMounted),
    plainFaults: () => plainFaultsOf(run, [...setup, entry]),
    usesIn: (file) => usesIn(file, run.project),
    aborts: state.aborts,
    scopeNames: state.scopeNames,
    tokenNames: state.tokenNames,
    get tsyringePackage() {
      return state.tsyringePackage;
    },
    configurations: state.configurations,
    get files() {
      return ([...state.files.keys()] as ts.SourceFile[]).filter(({ fileName }) => !isLibrary(fileName));
    },
    bodies() {
      const plain = new Set(state.plain);
      for (const node of plain) for (const next of run.relevance.mentionsOf(node).declarations) plain.add(next);
      return [...state.budget.active.keys(), ...plain];
    },
    named() {
      return namedBy(run.relevance, { entry, files: this.files, bodies: this.bodies() });
    },
    get mayOpenScope() {
      return state.mayOpenScope;
    },
    get isCutOff() {
      return state.isCutOff;
    },
    get assumed() {
      return assumptionOf(state);
    },
    get profile() {
      return state.profile;
    },
  };
}

/** Next.js calls the `register` of its instrumentation file, and waits for it. */
function runSetup(file: ts.SourceFile, frame: Frame): void {
  const isOfNext = /\/instrumentation\.\w+$/.test(file.fileName);
  if (isOfNext) frame.run.state.externals.set('process.env.NEXT_RUNTIME', literal('nodejs'));
  const exported = loadFile(file, frame);
  const register = isOfNext ? member(exported, 'register', frame) : undefined;
  if (register?.kind === 'function') call(register, [], frame, true);
}

/** One that the entry has called itself, as it does a main(), is not called a second time. */
function callExport(name: string, value: Value, wasCalled: boolean, frame: Frame): Unit {
  const isHandler = HANDLER.test(name) || takesRequest(value);
  const runs = {
    caller: isHandler ? 'handler' : 'export',
    why: 'in an exported function that may not be called first',
  } as const;
  return recordLater(changed(frame, { mode: 'later' }), runs, (inner) => {
    if (value.kind !== 'function') escape(value, inner, 'passed', isHandler ? 'often' : undefined);
    else if (wasCalled && !isHandler) escape(value, inner, 'present');
    else {
      // Whatever its parameters are called, a function that has any may be a handler.
      const calls = isHandler ? 'often' : value.node.parameters.length ? undefined : 'once';
      escape(callAsStranger(value, inner, calls), inner, 'passed');
    }
  })();
}

/** The run's profile is the one that its start names, and the branches that start another are not taken. */
function assumptionOf({ starts, profile, isForced }: State): Condition {
  const own = capped(
    starts.filter((start) => start.profile === profile),
    20,
    'starts',
  );
  const others = starts.filter(
    (start) => start.profile !== profile && own.every(({ when }) => !isPossible(and(when, start.when))),
  );
  const facts = [
    ...own.map(({ when, isNamed }) => isNamed === true || or(not(when), isNamed)),
    ...others.map(({ when }) => not(when)),
  ];
  const assumed = facts.reduce(and, true);
  return !isForced && isPossible(assumed) ? assumed : true;
}
