// What modules, composition roots, start and stop do to the model.
import { type Condition, isPossible } from '../../model/conditions.js';
import type { Operation } from '../package.js';
import { at, branch, changed, doubt, emit, emitCall, type Frame, record, runOnce } from '../../interpreter/frame.js';
import { itemsOf } from '../../interpreter/values/lists.js';
import { createUnit } from '../../model/model.js';
import { pause } from '../../interpreter/calls/promises.js';
import { demand, settle } from './providers.js';
import {
  ALWAYS,
  equals,
  isNothing,
  isOpaque,
  literal,
  mapOptions,
  operation,
  promise,
  resolved,
  type Struct,
  struct,
  textOf,
  truthOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';

const HIDES = { hides: 'registration' } as const;

function define(role: 'module' | 'root'): Operation {
  return ([definition = unknown()], frame) => {
    frame.run.state.creations++;
    return mapOptions(definition, (option) => (option.kind === 'object' ? Object.assign(option, { role }) : option));
  };
}

/** What may be among the unknown fields matters only if it is a list of modules or `register`. */
function field(owner: Struct, name: string, frame: Frame): Value {
  if (owner.role === 'root')
    return owner.properties.get(name) ?? (owner.open && name === 'modules' ? unknown() : UNDEFINED);
  const value = frame.run.member(owner, name, frame);
  const isAbsent =
    isNothing(value) ||
    (value.kind === 'unknown' && !owner.properties.has(name) && name !== 'imports' && name !== 'register');
  return isAbsent ? UNDEFINED : value;
}

function loadAll(modules: Value, frame: Frame): void {
  for (const { value, when } of itemsOf(modules, frame)) load(value, branch(frame, when));
}

function load(given: Value, outer: Frame, depth = 0): void {
  const { run } = outer;
  mapOptions(resolved(given), (value, when) => {
    const frame = branch(outer, when);
    if (depth > 3 || !run.state.budget.hasRoomForCall)
      doubt(frame, 'LIMIT_REACHED', 'Modules are nested too deeply here.', HIDES);
    else if (value.kind === 'function' || value.kind === 'operation') {
      pause(frame);
      load(run.call(value, [], frame, true), frame, depth + 1);
    } else if (value.kind === 'namespace' || (value.kind === 'object' && value.properties.has('default')))
      load(run.member(value, 'default', frame), frame, depth + 1);
    else if (value.kind === 'object') loadModule(value, frame);
    else if (isOpaque(value) && value.unread?.wires === 'given keys')
      doubt(frame, 'UNKNOWN_MODULE', 'A module here comes from a package, whose code is not read.');
    else if (value.kind !== 'literal') {
      run.escape(value, frame, 'lost', 'once');
      doubt(
        frame,
        'UNKNOWN_MODULE',
        'A module here is computed, so what it registers is not known.',
        isOpaque(value) && value.unread ? {} : HIDES,
      );
    }
    return value;
  });
}

function loadModule(module: Struct, outer: Frame): void {
  const { run } = outer;
  const { state } = run;
  state.wirings++;
  const enabled = field(module, 'enabled', outer);
  const isEnabled =
    enabled === UNDEFINED ||
    truthOf(settle(enabled.kind === 'function' ? run.call(enabled, [], outer) : enabled, outer));
  if (isEnabled === false) return;
  const placed = changed(at(branch(outer, isEnabled), module.node), { module: textOf(field(module, 'name', outer)) });
  state.budget.depth += 2;
  runOnce(state.modules, module, placed, (frame) => {
    loadAll(field(module, 'imports', frame), frame);
    // Its imports start before it.
    const own = state.modules.get(module);
    if (own && state.modules.delete(module)) state.modules.set(module, own);
    const register = field(module, 'register', frame);
    if (register.kind === 'unknown' && !register.unread)
      doubt(frame, 'UNKNOWN_MODULE', 'What this module registers is computed.', HIDES);
    else run.call(register, [], frame);
    demandRequired(module, frame);
    state.wirings++;
  });
  state.budget.depth -= 2;
}

function demandRequired(owner: Struct, frame: Frame): void {
  for (const { value, when } of itemsOf(field(owner, 'requires', frame), frame))
    demand(value, at(branch(frame, when), owner.node), { lazy: true, starts: 'at a start' });
}

/** Modules that are not lazy register at once. The rest of a start comes after an `await`. */
function start(
  outer: Frame,
  awaited: boolean,
  options: Value,
  result: Value,
  loadFirst = (frame: Frame): Frame => frame,
): Value {
  const { run } = outer;
  const { state } = run;
  const unit = { ...createUnit(), mayReject: true };
  record(unit, outer, (inner) => {
    const frame = loadFirst(inner);
    // Options that are not known are far more often a time-out than a list of modules, but may be either.
    if (!isNothing(options)) loadAll(run.member(options, 'modules', frame), frame);
    state.wirings++;
    pause(frame);
    emit(frame, { type: 'start', isDeferred: state.plugins > 0, condition: frame.path.all });
    const loaded = [...state.modules].filter(
      (entry): entry is [Struct, (typeof entry)[1]] => (entry[0] as Value).kind === 'object',
    );
    for (const name of ['configure', 'ready', 'shutdown']) {
      for (const [module, { asked }] of loaded) {
        const hook = field(module, name, frame);
        const where = changed(branch(frame, asked), { module: textOf(field(module, 'name', frame)) });
        if (name === 'shutdown') run.escape(hook, where, 'passed', 'once');
        else if (hook !== UNDEFINED)
          runOnce(state.modules, hook, where, (hooked) => {
            if (name === 'configure') state.configurations.push(hooked.activation.unit);
            run.call(hook, [], hooked, true);
          });
      }
    }
  });
  emitCall(outer, unit, awaited);
  return promise(result, unit);
}

/** Chooses this run's profile among those that the argument allows, and notes the others for runs of their own. */
function chooseProfile(names: string[], argument: Value, frame: Frame): string | undefined {
  const { state } = frame.run;
  const given = textOf(argument);
  if (given !== undefined && !names.includes(given))
    emit(frame, {
      type: 'fault',
      code: 'INVALID_COMPOSITION',
      problem: `There is no profile "${given}".`,
      remedy: `Choose one of: ${names.join(', ')}.`,
    });
  const isNamed = (name: string): Condition => equals(argument, literal(name));
  const named = names.filter((name) => isPossible(isNamed(name)));
  const possible = named.length ? named : names;
  for (const name of possible) state.profiles.add(name);
  const chosen = state.chosen ?? state.profile;
  const profile =
    chosen !== undefined && (state.isForced ? names : possible).includes(chosen) ? chosen : String(possible[0]);
  if (state.profile === undefined || profile === chosen) state.profile = profile;
  state.starts.push({ profile, when: frame.path.all, isNamed: !named.includes(profile) || isNamed(profile) });
  return profile;
}

function loadRoot(root: Struct, argument: Value, outer: Frame): Frame {
  outer.run.state.hasUsedRoot ||= outer.mode !== 'probe';
  const profiles = field(root, 'profiles', outer);
  const isKnown = profiles.kind === 'object' && !profiles.open;
  const names = isKnown ? [...profiles.properties.keys()].filter((name) => typeof name === 'string') : [];
  const profile = names.length ? chooseProfile(names, settle(argument, outer), outer) : undefined;
  const frame = changed(outer, { profile });
  const inRoot = at(frame, root.node);
  loadAll(field(root, 'modules', frame), inRoot);
  if (profile !== undefined) loadAll(outer.run.member(profiles, profile, frame), inRoot);
  else if (!isKnown && !isNothing(profiles)) load(unknown({ holds: [profiles] }), inRoot);
  demandRequired(root, frame);
  return frame;
}

const stop: Operation = (_, frame, awaited) => {
  const unit = { ...createUnit(), mayReject: true, isSlow: true };
  frame.run.state.hasStopped = true;
  record(unit, frame, (inner) => {
    emit(inner, { type: 'stop' });
  });
  emitCall(frame, unit, awaited);
  return promise(UNDEFINED, unit);
};

/** The end of the block of an `await using`. */
export function disposeOfApp(value: Value, frame: Frame): void {
  const method = value.kind === 'object' ? value.properties.get('stop') : undefined;
  if (method?.kind === 'operation' && method.name === 'stop') pause(frame, stop([], frame, true));
}

const startRoot: Operation = ([root, profile = UNDEFINED, options = UNDEFINED], frame, awaited) =>
  start(frame, awaited, options, struct(frame.site, frame.path, { stop: operation('stop') }), (inner) =>
    loadRoot(root as Struct, profile, inner),
  );

export const COMPOSITION: Record<string, Operation> = {
  defineModule: define('module'),
  defineCompositionRoot: define('root'),
  start: ([options = UNDEFINED], frame, awaited) => start(frame, awaited, options, unknown()),
  'root.register': ([root, profile = UNDEFINED], frame) => (loadRoot(root as Struct, profile, frame), UNDEFINED),
  'root.start': startRoot,
  stop,
  // A root that the entry only exports, or hands on, is checked as if it were started.
  'root.escape': ([root = UNDEFINED], frame) =>
    frame.run.state.hasUsedRoot
      ? UNDEFINED
      : startRoot([root, unknown()], changed(frame, { path: ALWAYS, mode: 'eager' }), true),
  'root.verify': ([root = UNDEFINED], frame) => (frame.run.escape(root, frame, 'passed'), promise(UNDEFINED)),
  'module.escape': ([module = UNDEFINED], frame) => (load(module, frame), UNDEFINED),
};
