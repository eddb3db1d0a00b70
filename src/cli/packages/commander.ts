// A hook of the command that parses the arguments runs once, before any action. That of a subcommand may never run.
import { emit, type Frame, recordLater, type State } from '../interpreter/frame.js';
import { type Opaque, textOf, unknown, type Value } from '../interpreter/values/values.js';
import { cached } from '../project/cache.js';
import type { Unread } from '../project/resolution.js';

const EXPORT = /^(?:commander|@commander-js\/extra-typings)\.(?:default\.)?(?:Command|createCommand|program\.(\w+))$/;

/** A chain of calls hands its `unread` on, so each command is known by one of its own. It has the hooks that have not run. */
const stateOf = cached(
  (_: State) => ({ program: { wires: 'no key' } satisfies Unread, hooks: new Map<Unread | undefined, Set<Value>>() }),
  new WeakMap(),
);

export function callCommander(callee: Opaque, args: readonly Value[], frame: Frame): Value | undefined {
  const { state } = frame.run;
  const { program, hooks } = stateOf(state);
  const create = (unread: Unread = { wires: 'no key' }, name = ''): Value => {
    hooks.set(unread, hooks.get(unread) ?? new Set());
    return unknown({ unread, name });
  };
  const [isExport, method] = EXPORT.exec(callee.name) ?? [];
  if (isExport) return method ? frame.run.call(create(program, method), args, frame) : create();

  const { name, unread } = callee;
  const waiting = hooks.get(unread);
  const [event, hook] = args;
  if (!waiting || frame.mode !== 'eager') return undefined;
  if (name === 'command' && !hook) return create();
  if (name === 'parse' || name === 'parseAsync') {
    for (const work of waiting) state.beforeRequests.push({ work, frame });
    waiting.clear();
  }
  if (name !== 'hook' || hook?.kind !== 'function' || !/^pre(Action|Subcommand)$/.test(String(textOf(event))))
    return undefined;
  waiting.add(hook);
  const unit = recordLater(frame, undefined, (inner) => {
    if (waiting.has(hook)) inner.run.escape(hook, inner, 'passed', 'once');
  });
  emit(frame, { type: 'later', unit, how: 'given' });
  return unknown({ unread });
}
