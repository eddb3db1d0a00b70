// What is inside a value, and whether any of that can touch a key or portwire. What cannot is plain, and need not be read.
import { ts } from 'ts-morph';
import { step } from '../meter.js';
import { isLanguage } from '../source/library.js';
import type { Frame } from './frame.js';
import { holderOf } from './variables.js';
import type { Value } from './values.js';

/** How many values a search looks at. */
const SEARCH = 100;

function* dataIn(value: Value): Generator<Value> {
  if (value.kind === 'array') for (const item of value.items) yield item.value;
  else if (value.kind === 'union') for (const option of value.options) yield option.value;
  else if (value.kind === 'promise') yield value.value;
  else if (value.kind === 'operation') yield* value.bound;
  else if (value.kind === 'unknown') yield* value.holds ?? [];
  else if ('properties' in value)
    for (const entry of value.properties) yield* entry.filter((part) => typeof part !== 'string');
}

/** Whether the data holds a token or a module, or outside any instance a class. A large table shows that in its first rows. */
export function carriesKey(value: Value, orClass = true, depth = 4, looks = { left: 100 }): boolean {
  if (value.kind === 'token' || value.kind === 'class' || 'role' in value) return orClass || value.kind !== 'class';
  let count = 0;
  for (const part of depth ? dataIn(value) : []) {
    step();
    if (looks.left-- <= 0 || count++ > 30) break;
    if (
      part.kind !== 'literal' &&
      carriesKey(part, orClass && !('type' in value) && value.kind !== 'unknown', depth - 1, looks)
    )
      return true;
  }
  return false;
}

/** Whether using the values may come to a key or to portwire. What is too large to tell may. */
export function touches(roots: readonly Value[], { run: { relevance, state } }: Frame): boolean {
  const isFound = (value: Value): boolean => {
    if (value.kind === 'function' || value.kind === 'class') {
      if (relevance.touches(value.node)) return true;
      state.plain.add(value.node);
      return false;
    }
    if (value.kind === 'namespace') return relevance.leadsOn(value.file);
    if (value.kind === 'external') return relevance.followsVariables && /(^process|\.env)$/.test(value.name);
    if (value.kind === 'operation') return !value.bound.length || value.name.startsWith('root.');
    return value.kind === 'token' || value.kind === 'service' || ('role' in value && !!value.role);
  };
  function* partsOf(value: Value): Generator<Value> {
    yield* dataIn(value);
    if (value.kind === 'object' && value.type) yield value.type;
    if (value.kind === 'class') yield* [value.prototype, ...value.initializers.values(), value.base ?? value];
    if (value.kind === 'function' && value.self) yield value.self;
    if ((value.kind !== 'function' && value.kind !== 'class') || isLanguage(value.node.getSourceFile().fileName))
      return;
    // The names have been looked at, but a variable may hold what its declaration does not mention.
    for (const declaration of relevance.mentionsOf(value.node).declarations) {
      const holder = holderOf(declaration, value.environment);
      const held = holder?.variables.get(declaration)?.value;
      if (held && !(holder === state.globals && (ts.isFunctionDeclaration(declaration) || held.kind === 'function')))
        yield held;
    }
  }
  const search = (root: Value): boolean => {
    const values = new Set([root]);
    let looks = 0;
    for (const value of values) {
      if (state.touching.has(value) || isFound(value)) return true;
      for (const part of partsOf(value)) {
        step();
        if (++looks > SEARCH) return true;
        values.add(part);
      }
    }
    return false;
  };
  const found = roots.find((root) => root.kind !== 'literal' && search(root));
  if (found) state.touching.add(found);
  return !!found;
}
