// What modules, composition roots and start do to the model.
import { afterwards, type Operation } from './built-ins.js';
import { at, branch, doubt, emit, type Frame } from './frame.js';
import { demand } from './providers.js';
import {
  FOREIGN,
  isNothing,
  itemsOf,
  optionsOf,
  type Struct,
  textOf,
  truthOf,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from './values.js';

function define(role: 'module' | 'root'): Operation {
  return ([definition = UNKNOWN], frame) => {
    frame.run.state.creations++;
    return union(optionsOf(definition).map((option) => (option.kind === 'object' ? { ...option, role } : option)));
  };
}

function field({ properties, open }: Struct, name: string): Value {
  return properties.get(name) ?? (open && (name === 'imports' || name === 'modules') ? UNKNOWN : UNDEFINED);
}

function loadAll(modules: Value, frame: Frame): void {
  for (const item of itemsOf(modules)) load(item, frame);
}

function load(value: Value, frame: Frame): void {
  const { run } = frame;
  if (value.kind === 'union') for (const option of value.options) load(option, branch(frame));
  else if (value.kind === 'function') load(run.call(value, [], frame, true), frame);
  else if (value.kind === 'namespace') load(run.member(value, 'default', frame), frame);
  else if (value.kind === 'object') loadModule(value, frame);
  else if (value.kind === 'external' || value === FOREIGN)
    doubt(frame, 'UNKNOWN_MODULE', 'A module here comes from a package, whose code is not read.');
  else if (value.kind !== 'literal')
    doubt(frame, 'UNKNOWN_MODULE', 'A module here is computed, so what it registers is not known.', 'registration');
}

function loadModule(module: Struct, outer: Frame): void {
  const { run } = outer;
  const { state } = run;
  state.wirings++;
  if (state.modules.has(module)) return;
  const enabled = field(module, 'enabled');
  const holds = enabled === UNDEFINED || truthOf(enabled.kind === 'function' ? run.call(enabled, [], outer) : enabled);
  if (holds === false) return;
  state.modules.add(module);

  const frame = {
    ...at(holds ? outer : branch(outer, 'in a module that may not be enabled'), module.node),
    module: textOf(field(module, 'name')),
  };
  loadAll(field(module, 'imports'), frame);
  const register = run.member(module, 'register', frame);
  if (register === UNKNOWN) doubt(frame, 'UNKNOWN_MODULE', 'What this module registers is computed.', 'registration');
  else if (!isNothing(register)) run.call(register, [], frame);
  demandRequired(module, frame);
  state.unstarted.push(module);
}

function demandRequired(owner: Struct, frame: Frame): void {
  for (const key of itemsOf(field(owner, 'requires'))) demand(key, at(frame, owner.node), { lazy: true });
}

function start(options: Value, frame: Frame): Value {
  const { run } = frame;
  // Options that are not known are far more often a time-out than a list of modules, but may be either.
  if (!isNothing(options)) loadAll(run.member(options, 'modules', frame), frame);
  run.state.wirings++;
  emit(frame, { type: 'start' });
  const modules = run.state.unstarted.splice(0);
  for (const hook of ['configure', 'ready']) {
    for (const module of modules)
      run.call(field(module, hook), [], { ...frame, module: textOf(field(module, 'name')) }, true);
  }
  for (const module of modules) run.escape(field(module, 'shutdown'), frame);
  return UNKNOWN;
}

/** Chooses this run's profile among those that the argument allows, and notes the others for runs of their own. */
function chooseProfile(names: string[], argument: Value, frame: Frame): string | undefined {
  const { state } = frame.run;
  const given = optionsOf(argument).map(textOf);
  const wrong = given.length === 1 && given[0] !== undefined && !names.includes(given[0]);
  if (wrong)
    emit(frame, {
      type: 'fault',
      problem: `There is no profile "${String(given[0])}".`,
      remedy: `Choose one of: ${names.join(', ')}.`,
    });
  const named = names.filter((name) => given.includes(name));
  const possible = given.includes(undefined) || !named.length ? names : named;
  for (const name of possible) state.profiles.add(name);
  const { chosen } = state;
  const profile = chosen !== undefined && (state.isForced ? names : possible).includes(chosen) ? chosen : possible[0];
  if (state.profile === undefined || profile === chosen) state.profile = profile;
  return profile;
}

function loadRoot(root: Struct, argument: Value, outer: Frame): Frame {
  outer.run.state.hasUsedRoot = true;
  const profiles = field(root, 'profiles');
  const isKnown = profiles.kind === 'object' && !profiles.open;
  const profile =
    isKnown && profiles.properties.size ? chooseProfile([...profiles.properties.keys()], argument, outer) : undefined;
  const frame = { ...outer, profile };
  const inRoot = at(frame, root.node);
  loadAll(field(root, 'modules'), inRoot);
  if (profile !== undefined) loadAll(outer.run.member(profiles, profile, frame), inRoot);
  else if (!isKnown && !isNothing(profiles)) load(UNKNOWN, inRoot);
  demandRequired(root, frame);
  return frame;
}

function onRoot(action: (root: Struct, args: readonly Value[], frame: Frame, awaited: boolean) => unknown): Operation {
  return ([root, ...args], frame, awaited) => {
    if (root?.kind === 'object') action(root, args, frame, awaited);
    return UNKNOWN;
  };
}

const startRoot = onRoot((root, [profile = UNDEFINED, options = UNDEFINED], frame, awaited) =>
  afterwards(frame, awaited, (inner) => start(options, loadRoot(root, profile, inner))),
);

export const COMPOSITION: Record<string, Operation> = {
  defineModule: define('module'),
  defineCompositionRoot: define('root'),
  start: ([options = UNDEFINED], frame, awaited) => afterwards(frame, awaited, (inner) => start(options, inner)),
  'root.register': onRoot((root, [profile = UNDEFINED], frame) => loadRoot(root, profile, frame)),
  'root.start': startRoot,
  // A root that the entry only exports, or hands on, is checked as if it were started.
  'root.escape': ([root = UNKNOWN], frame) =>
    frame.run.state.hasUsedRoot ? UNDEFINED : startRoot([root, UNKNOWN], { ...frame, branch: undefined }, true),
  'root.verify'([root = UNKNOWN], frame) {
    frame.run.escape(root, frame);
    return UNKNOWN;
  },
  'module.escape'([module = UNKNOWN], frame) {
    load(module, frame);
    return UNDEFINED;
  },
};
