// The services that every library builds. Classes and factories are generated from text, so that each has code and
// feedback of its own in the engine, as those of an application do.

const service = (name, lifetime, deps = [], more = {}) => ({ name, lifetime, deps, ...more });
const names = (count) => Array.from({ length: count }, (_, i) => `s${i}`);
const singletons = (count) => names(count).map((name) => service(name, 'singleton'));

/** The services of each workload, dependencies first. All but `cached` and `cycle` ask for the last one. */
export const SHAPES = {
  cached: singletons(32),
  two: [...singletons(2), service('top', 'transient', names(2))],
  chain: names(10).map((name, i) => service(name, 'transient', i ? [`s${i - 1}`] : [])),
  ten: [...singletons(10), service('top', 'transient', names(10))],
  // Each needs the two before it, and half of them are asked for.
  cycle: names(40).map((name, i) => service(name, 'singleton', names(i).slice(-2), { isUnused: i >= 20 })),
  request: [
    ...singletons(4),
    service('user', 'supplied'),
    service('connection', 'scoped', ['user', 's0'], { isDisposable: true }),
    service('repository', 'scoped', ['connection', 's1']),
    service('useCase', 'scoped', ['repository', 'connection', 's2', 's3']),
  ],
};

const disposer = ({ isDisposable }) =>
  isDisposable ? 'isOpen = true; [Symbol.dispose]() { this.isOpen = false; }' : '';

/** A class that takes its dependencies as constructor arguments. */
export function withArguments(service) {
  const { name, deps } = service;
  const body = deps.map((dep) => `this.${dep} = ${dep};`).join('');
  return new Function(`return class C_${name} { id = 1; ${disposer(service)} constructor(${deps}) { ${body} } }`)();
}

/** A class that calls `inject` in its fields. */
export function withFields(service, inject, keys) {
  const { name, deps } = service;
  const fields = deps.map((dep) => `${dep} = inject(${dep});`).join('');
  const make = new Function('inject', ...deps, `return class C_${name} { id = 1; ${disposer(service)} ${fields} }`);
  return make(inject, ...deps.map((dep) => keys[dep]));
}

/** A function that calls `inject` for the arguments of a class. */
export function withFactory(service, inject, keys) {
  const { deps } = service;
  const make = new Function('inject', 'Type', ...deps, `return () => new Type(${deps.map((dep) => `inject(${dep})`)})`);
  return make(inject, withArguments(service), ...deps.map((dep) => keys[dep]));
}

/** The services that a container builds, each with its class as `type`. */
export function withClasses(services) {
  return services.filter(({ lifetime }) => lifetime !== 'supplied').map((it) => ({ ...it, type: withArguments(it) }));
}
