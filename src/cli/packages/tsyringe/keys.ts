// tsyringe also takes a string or a symbol as a key. Each becomes a token of the model.
import { ts } from 'ts-morph';
import { branch, type Frame } from '../../interpreter/frame.js';
import {
  derived,
  isOpaque,
  type Key,
  mapOptions,
  type Opaque,
  optionsOf,
  textOf,
  type Token,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';
import { placeOfKey } from '../portwire/place-of-key.js';
import { forEachKey, settle } from '../portwire/providers.js';

/** `Symbol()` gives a new symbol at each call, and `Symbol.for` the same one for the same text. */
export function callSymbol(callee: Opaque, [text]: readonly Value[], { site }: Frame): Value | undefined {
  const description = textOf(text);
  const fields = (name: string): Partial<Opaque> => ({ symbolName: name, origin: undefined, isPositive: true });
  if (callee.name === 'Symbol.for' && description !== undefined)
    return derived(callee, `(${JSON.stringify(description)})`, fields(description));
  if (callee.name !== 'Symbol') return undefined;
  const holder = ts.findAncestor(site, (node) => ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node));
  return unknown({ ...fields(description ?? holder?.name.getText() ?? 'Symbol()'), unread: callee.unread });
}

export function isName(value: Value): boolean {
  return nameOf(value) !== undefined;
}

function nameOf(value: Value): string | undefined {
  if (isOpaque(value)) return value.symbolName;
  return value.kind === 'literal' && typeof value.value === 'string' ? value.value : undefined;
}

/** Calls `each` for every key that the value may be, with the place that names it. */
export function forEachTsyringeKey(
  keys: Value,
  frame: Frame,
  verb: 'registered' | 'injected' | undefined,
  each: (key: Key, frame: Frame, place: ts.Node) => Value,
): Value {
  return mapOptions(settle(keys, frame), (given, when) => {
    const name = nameOf(given);
    const key = name === undefined ? given : tokenFor(given, name, frame);
    return forEachKey(key, branch(frame, when), verb, (one, where) => each(one, where, placeOfKey(given, where)));
  });
}

function tokenFor(given: Value, name: string, { run: { state }, site, callers }: Frame): Token {
  // A wrapper's summary would lose the name, so each of its calls is followed.
  for (let caller = callers; caller?.callee; caller = caller.outer)
    if (caller.args.some((argument) => optionsOf(argument).some(({ value }) => value === given)))
      state.budget.significant.add(caller.callee);
  const id = given.kind === 'literal' ? name : given;
  const token = state.names.get(id) ?? {
    kind: 'token',
    name,
    node: site,
    hasComputedName: false,
    multi: false,
    isName: true,
    defaults: [],
  };
  state.names.set(id, token);
  return token;
}
