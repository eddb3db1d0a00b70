// What is inside a value, and whether any of that can touch a key or portwire. What cannot is plain, and need not be read.
import { ts } from 'ts-morph';
import { step } from '../../meter.js';
import { isLanguage } from '../../packages/library.js';
import type { Frame, Interpreter } from '../frame.js';
import { declareDeferred, variableOf } from '../variables.js';
import type { Value } from './values.js';

/** How many values a search looks at. */
const SEARCH = 100;

/** Goes through the values that it holds as data, until `test` holds. */
function someData(value: Value, test: (part: Value) => boolean): boolean {
  if (value.kind === 'array') return value.items.some((item) => test(item.value));
  if (value.kind === 'union') return value.options.some((option) => test(option.value));
  if (value.kind === 'promise') return test(value.value);
  if (value.kind === 'operation') return value.bound.some(test);
  if (value.kind === 'unknown') return !!value.holds?.some(test);
  if ('properties' in value)
    for (const [name, part] of value.properties)
      if ((typeof name !== 'string' && test(name)) || test(part)) return true;
  return false;
}

/** Whether the data holds a token or a module, or outside any instance a class. A large table shows that in its first rows. */
export function carriesKey(value: Value, orClass = true, depth = 4, looks = { left: 100 }): boolean {
  if (value.kind === 'token' || value.kind === 'class' || 'role' in value) return orClass || value.kind !== 'class';
  if (!depth) return false;
  const takesClass = orClass && !('type' in value) && value.kind !== 'unknown';
  let count = 0;
  let isFound = false;
  someData(value, (part) => {
    step();
    if (looks.left-- <= 0 || count++ > 30) return true;
    isFound = part.kind !== 'literal' && carriesKey(part, takesClass, depth - 1, looks);
    return isFound;
  });
  return isFound;
}

/** Whether using the values may come to a key or to portwire. What is too large to tell may. */
export function touches(roots: readonly Value[], frame: Frame): boolean {
  return roots.some((root) => root.kind !== 'literal' && (isWiring(root, frame.run) || holdsWiring(root, frame)));
}

/** By itself, whatever it holds. */
function isWiring(value: Value, { relevance, state }: Interpreter): boolean {
  if (value.kind === 'function' || value.kind === 'class') {
    if (relevance.touches(value.node)) return true;
    state.plain.add(value.node);
    return false;
  }
  if (value.kind === 'namespace') return relevance.leadsOn(value.file);
  if (value.kind === 'external') return relevance.followsVariables && /(^process|\.env)$/.test(value.name);
  if (value.kind === 'operation') return !value.bound.length || value.name.startsWith('root.');
  return value.kind === 'token' || value.kind === 'service' || ('role' in value && !!value.role);
}

function holdsWiring(root: Value, frame: Frame): boolean {
  const { run } = frame;
  const { touching } = run.state;
  const values = new Set([root]);
  let looks = 0;
  const add = (part: Value): boolean => {
    step();
    values.add(part);
    return ++looks > SEARCH;
  };
  for (const value of values) {
    if (touching.has(value) || (value !== root && isWiring(value, run)) || somePart(value, frame, add)) {
      touching.add(root);
      return true;
    }
  }
  return false;
}

/** Goes through its data, its class and the variables that its code names, until `test` holds. */
function somePart(value: Value, frame: Frame, test: (part: Value) => boolean): boolean {
  const { relevance, state } = frame.run;
  if (someData(value, test)) return true;
  if (value.kind === 'object') return !!value.type && test(value.type);
  if (value.kind !== 'function' && value.kind !== 'class') return false;
  const own =
    value.kind === 'class' ? [value.prototype, ...value.initializers.values(), value.base ?? value] : [value.self];
  if (own.some((part) => part && test(part))) return true;
  if (isLanguage(value.node.getSourceFile().fileName)) return false;
  // The names have been looked at, but a variable may hold what its declaration does not mention.
  return relevance.mentionsOf(value.node).declarations.some((declaration) => {
    declareDeferred(declaration, frame);
    const held = variableOf(declaration, value.environment)?.value;
    const isTopLevel = state.globals.variables.has(declaration);
    const isByName = isTopLevel && (ts.isFunctionDeclaration(declaration) || held?.kind === 'function');
    return !!held && !isByName && test(held);
  });
}
