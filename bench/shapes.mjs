// The services that every library builds. Classes are generated from text so that each has code and feedback of its
// own in the engine, as the classes of an application do.

export const SINGLETONS = 32;

/** A tree of ten transients, leaves first: name and dependencies. */
export const GRAPH = [
  ...['a1', 'a2', 'b1', 'b2', 'c1', 'c2'].map((name) => [name, []]),
  ...['a', 'b', 'c'].map((name) => [name, [`${name}1`, `${name}2`]]),
  ['root', ['a', 'b', 'c']],
];

export const names = (count) => Array.from({ length: count }, (_, i) => `s${i}`);

/** A class that takes its dependencies as constructor arguments. */
export function withArguments(name, deps = []) {
  const body = deps.map((dep) => `this.${dep} = ${dep};`).join('');
  return new Function(`return class C_${name} { id = 1; constructor(${deps.join(', ')}) { ${body} } }`)();
}

/** A class that calls `inject` in its fields. */
export function withFields(name, deps, inject, keys) {
  const fields = deps.map((dep) => `${dep} = inject(key_${dep});`).join('');
  const parameters = deps.map((dep) => `key_${dep}`);
  const make = new Function('inject', ...parameters, `return class C_${name} { id = 1; ${fields} }`);
  return make(inject, ...deps.map((dep) => keys[dep]));
}
