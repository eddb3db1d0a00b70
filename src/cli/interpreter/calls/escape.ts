// What code that is not followed may do with a value: call each function in it, build each class, and use each key.
import { ts } from 'ts-morph';
import { anyOf, expectationOf, type Subject } from '../../model/conditions.js';
import { step } from '../../meter.js';
import { isLanguage } from '../../packages/library.js';
import { touches } from '../values/contents.js';
import { branch, changed, doubt, emit, type Escape, extend, type Frame, isOverworked, recordLater } from '../frame.js';
import { loosen } from '../values/json.js';
import { membersOf, ownNames } from '../values/members.js';
import { ALWAYS, type Class, type Closure, isContainer, isKey, list, unknown, type Value } from '../values/values.js';

const MAY_RUN = 'in a function that may run any number of times';

export function escape(value: Value, frame: Frame, how: Escape, calls?: 'once' | 'often'): void {
  const { escaped, budget } = frame.run.state;
  step();
  if (isOverworked(frame)) return;
  if (value.kind === 'function') frame.run.state.usedByProgram.add(value.node);
  if (value.kind === 'literal' || value.kind === 'service' || (value.kind === 'unknown' && !value.holds)) return;
  if (
    isKey(value) &&
    value.kind !== 'external' &&
    (how === 'lost' || how === 'handed') &&
    expectationOf(frame.path.all) !== false
  )
    emit(frame, { type: 'handover', key: value, isLost: how === 'lost' });
  if (value.kind === 'promise' && value.unit && how !== 'kept' && !ts.isSourceFile(frame.site))
    value.unit.isAwaited = true;
  if (value.kind === 'object' && value.isJson && how !== 'kept' && how !== 'present') loosen(value);
  if (value.kind === 'union')
    for (const option of value.options) escape(option.value, branch(frame, option.when), how, calls);
  if (value.kind === 'token' || value.kind === 'external' || value.kind === 'union') return;

  // All that is derived from a widened value holds the same.
  const id = (value.kind === 'unknown' && value.holds) || value;
  const ways = escaped.get(id) ?? {};
  const isCode = value.kind === 'function' || value.kind === 'class' || ('role' in value && value.role === 'module');
  const isProbe = how === 'present' || how === 'kept';
  let known = ways[how] ?? (budget.isFrugal && isProbe ? (ways.lost ?? ways.passed ?? ways.kept) : undefined);
  if (!known) {
    const asked = anyOf([frame.path.all], false);
    const runs: Subject | undefined = isCode ? { caller: 'callback', why: MAY_RUN } : undefined;
    const later: Frame = changed(frame, { path: extend(ALWAYS, asked), mode: isProbe ? 'probe' : 'later' });
    const unit = recordLater(later, runs, (inner) => {
      if (touches([value], inner)) release(value, inner, how, calls);
    });
    known = { asked, unit };
    escaped.set(id, Object.assign(ways, { [how]: known }));
  } else if (known.asked.cases.length < 20) known.asked.cases.push(frame.path.all);
  else known.asked.cases[0] = true;
  emit(frame, { type: 'later', unit: known.unit, how: isProbe ? how : 'given' });
}

function release(value: Value, frame: Frame, how: Escape, calls: 'once' | 'often' | undefined): void {
  const { run } = frame;
  let parts: readonly Value[] = [];
  if (value.kind === 'array') parts = value.items.map((one) => one.value);
  else if (value.kind === 'promise') parts = [value.value];
  else if (value.kind === 'unknown') parts = value.holds ?? [];
  else if (value.kind === 'namespace')
    parts = ownNames(value, frame).map((name) => run.member(value, name.value, frame));
  else if (value.kind === 'object' && value.role) {
    if (how !== 'present') run.operate(`${value.role}.escape`, [value], frame, true);
  } else if (value.kind === 'object') parts = membersOf(value);
  else if (value.kind === 'class' || value.kind === 'function') {
    if (!isLanguage(value.node.getSourceFile().fileName))
      parts = [callAsStranger(value, frame, calls), ...membersOf(value)];
  } else if (value.kind === 'operation') {
    parts = value.bound;
    if (/^(root\.)?start$/.test(value.name) && frame.mode !== 'probe')
      emit(frame, { type: 'start', isDeferred: true, condition: true });
    const hides = ({ register: 'registration', inject: 'injection', injectAsync: 'injection' } as const)[value.name];
    // What the entry only exports gets no key from the platform. A host may start a key, though.
    const needsLostKey = frame.mode === 'probe' || (ts.isSourceFile(frame.site) && value.name !== 'injectAsync');
    if (hides)
      doubt(frame, 'UNKNOWN_KEY', `${value.name} itself is passed on here, so its keys are not known.`, {
        hides,
        needsLostKey,
      });
  }
  // What an instance keeps in its fields is its own affair.
  const isInstance = value.kind === 'object' && !!value.type && !isLanguage(value.node.getSourceFile().fileName);
  for (const part of parts) {
    const isOwn = isContainer(part) || ((how === 'handed' || how === 'lost') && part.kind !== 'function');
    const inner = isInstance && isOwn ? 'kept' : how;
    if (!isPrivateMethod(part)) escape(part, frame, inner, value.kind === 'array' ? calls : undefined);
  }
}

/** Calls with arguments that are not known. What registers is called twice, since that may be what makes it fail. */
export function callAsStranger(callee: Closure | Class, frame: Frame, calls: 'once' | 'often' | undefined): Value {
  const { run, mode } = frame;
  const isHandler = mode !== 'probe' && calls !== 'once' && (calls === 'often' || takesRequest(callee));
  const fields = {
    parameter: mode === 'probe' ? 'probe' : 'passed',
    origin: isHandler ? 'request' : undefined,
  } as const;
  const args = [unknown({ ...fields, rest: list([]) })];
  const { wirings } = run.state;
  const result = run.call(callee, args, frame, true);
  run.state.overlap.finishAll();
  if (run.state.wirings > wirings && calls !== 'once' && mode !== 'probe')
    run.call(callee, args, changed(frame, { again: isHandler ? 'surely' : 'maybe' }), true);
  return result;
}

export function takesRequest(callee: Value): boolean {
  const names =
    callee.kind === 'function'
      ? callee.node.parameters.map(({ name }) => (ts.isIdentifier(name) ? name.text : ''))
      : [];
  return /^_?(event|req|request)(,|$)|^_?(c|ctx|context),_?next$/.test(names.join());
}

function isPrivateMethod(value: Value): boolean {
  if (value.kind !== 'function' || !ts.isMethodDeclaration(value.node)) return false;
  return (
    ts.isPrivateIdentifier(value.node.name) || !!(ts.getCombinedModifierFlags(value.node) & ts.ModifierFlags.Private)
  );
}
