// The functions of the language that wiring code passes its keys, providers and modules through.
// A declared name is an operation of ../language/built-ins.ts.
declare const append,
  apply,
  bind,
  call,
  copy,
  getter,
  isArray,
  isInstance,
  isNames,
  isNumber,
  keys,
  lose,
  names,
  notKnown,
  promise,
  refill,
  remove,
  reversed,
  same,
  sorted,
  then;

const map = (list, fn = (item) => item) => {
  const all = [];
  let i = 0;
  for (const item of list) append(all, fn(item, i++, list));
  return all;
};
const filter = (list, test) => {
  const all = [];
  let i = 0;
  for (const item of list) if (test(item, i++, list)) append(all, item);
  return all;
};
const find = (list, test) => {
  let i = 0;
  for (const item of list) if (test(item, i++, list)) return item;
};
const findIndex = (list, test) => {
  let i = 0;
  for (const item of list) {
    if (test(item, i, list)) return i;
    i++;
  }
  return -1;
};
const some = (list, test) => {
  let i = 0;
  for (const item of list) if (test(item, i++, list)) return true;
  return false;
};
const flat = (list) => {
  const all = [];
  for (const part of list) for (const item of isArray(part) ? part : [part]) append(all, item);
  return all;
};
const flatDeep = (list, depth) =>
  flat(map(list, (part) => (isArray(part) && depth > 1 ? flatDeep(part, depth - 1) : part)));
const isFrom = (list, i, from) => from === 0 || i >= (from < 0 ? list.length + from : from);
const push = (list, ...items) => {
  for (const item of items) append(list, item);
  return notKnown();
};
const forEach = (list, fn) => {
  let i = 0;
  for (const item of list) fn(item, i++, list);
};
const reduce = (list, fn, ...first) => {
  let sum = first[0];
  let i = 0;
  for (const item of list) {
    sum = first.length === 0 && i === 0 ? item : fn(sum, item, i, list);
    i++;
  }
  return sum;
};
const entries = (object) => map(keys(object), (name) => [name, object[name]]);
const values = (object) => map(keys(object), (name) => object[name]);
const all = (list) =>
  then(undefined, async () => {
    const all = [];
    for (const item of list) append(all, await item);
    return all;
  });
const first = (list) => then(all(list), () => lose());
const define = (object, name, { get, value }) => {
  object[name] = get ? getter(get) : value;
  return object;
};
const metadata = (key, name) => `metadata ${typeof key === 'string' ? key : ''} ${name}`;

class Map {
  rows = {};
  hasNumbers = false;
  constructor(rows) {
    if (rows) for (const [key, value] of rows) this.set(key, value);
  }
  get size() {
    return names(this.rows).length;
  }
  get(key) {
    return this.rows[key];
  }
  has(key) {
    return key in this.rows;
  }
  set(key, value) {
    if (isNumber(key)) this.hasNumbers = true;
    this.rows[key] = value;
    return this;
  }
  delete(key) {
    delete this.rows[key];
    return notKnown();
  }
  clear() {
    this.rows = {};
  }
  keys() {
    return map(this.entries(), ([key]) => key);
  }
  values() {
    return map(names(this.rows), (name) => this.rows[name]);
  }
  // A row's name is text, so a key that was a number is not known.
  entries() {
    return map(names(this.rows), (name) => [this.hasNumbers ? lose(name) : name, this.rows[name]]);
  }
  forEach(fn) {
    for (const [key, value] of this.entries()) fn(value, key);
  }
  [Symbol.iterator]() {
    return this.entries();
  }
}
class Set extends Map {
  constructor(items) {
    super();
    this.isNames = isNames(items);
    this.names = items;
    if (items) for (const item of items) this.rows[item] = item;
  }
  has(key) {
    return this.isNames ? this.names.includes(key) : key in this.rows;
  }
  add(item) {
    this.isNames = false;
    return this.set(item, item);
  }
  [Symbol.iterator]() {
    return this.values();
  }
}

export default {
  Map,
  Set,
  WeakMap: Map,
  WeakSet: Set,
  'hono/factory.createMiddleware': same,
  'fastify-plugin.default': (plugin, options) => (options?.encapsulate ? plugin : copy(plugin, { isShared: true })),
  Boolean: (value) => !!value,
  lazily: (load) => () => then(undefined, () => load()),

  'array.map': map,
  'array.filter': filter,
  'array.forEach': forEach,
  'array.find': find,
  'array.some': some,
  'array.push': push,
  'array.values': same,
  'array.toSorted': sorted,
  'array.toReversed': reversed,
  'array.unshift': (list, ...items) => {
    if (!refill(list, [...items, ...list])) push(list, ...items);
    return notKnown();
  },
  'array.sort': (list, order) => {
    const all = sorted(list, order);
    refill(list, all);
    return all;
  },
  'array.reverse': (list) => {
    const all = reversed(list);
    refill(list, all);
    return all;
  },
  'array.splice': (list, start, count = 1e9, ...items) => {
    const from = start < 0 ? list.length + start : start;
    const gone = filter(list, (_, i) => i >= from && i < from + count);
    if (!refill(list, [...filter(list, (_, i) => i < from), ...items, ...filter(list, (_, i) => i >= from + count)]))
      push(list, ...items);
    return gone;
  },
  'array.findIndex': findIndex,
  'array.indexOf': (list, wanted, from = 0) => findIndex(list, (item, i) => isFrom(list, i, from) && item === wanted),
  'array.every': (list, test) => !some(list, (item, i) => !test(item, i, list)),
  'array.includes': (list, wanted, from = 0) => some(list, (item, i) => isFrom(list, i, from) && item === wanted),
  'array.flat': (list, depth = 1) => (depth < 1 ? [...list] : depth === 1 ? flat(list) : flatDeep(list, depth)),
  'array.flatMap': (list, fn) => flat(map(list, fn)),
  'array.concat': (list, ...parts) => [...list, ...flat(parts)],
  'array.entries': (list) => map(list, (item, i) => [i, item]),
  'array.slice': (list, from = 0, to) =>
    filter(list, (_, i) => isFrom(list, i, from) && (to === undefined || !isFrom(list, i, to))),
  'array.reduce': reduce,
  'array.reduceRight': (list, fn, ...first) =>
    reduce(reversed(list), (sum, item, i) => fn(sum, item, list.length - 1 - i, list), ...first),
  'array.at': (list, i) => list[i < 0 ? list.length + i : i],
  'array.shift': (list) => remove(list, 0),
  'array.pop': (list) => remove(list, -1),
  'array.join': () => lose(),
  'Array.from': map,
  'Array.isArray': isArray,

  'Object.keys': keys,
  'Reflect.ownKeys': keys,
  'Object.getOwnPropertySymbols': (object) => filter(keys(object), (name) => typeof name !== 'string'),
  'Object.values': values,
  'Object.entries': entries,
  'Object.freeze': same,
  'Object.seal': same,
  'Object.defineProperty': define,
  'Reflect.defineProperty': define,
  'Object.create': (base) => (base ? lose(base) : {}),
  'Object.hasOwn': (object, name) => (isInstance(object) ? some(keys(object), (own) => own === name) : name in object),
  'Object.assign': (target, ...sources) => {
    for (const source of sources) copy(target, source);
    return target;
  },
  'Object.fromEntries': (rows) => {
    const object = {};
    for (const [name, value] of rows) object[name] = value;
    return object;
  },
  'Reflect.get': (object, name) => object[name],
  'Reflect.defineMetadata': (key, value, target, name) => {
    target[metadata(key, name)] = value;
  },
  'Reflect.getMetadata': (key, target, name) =>
    typeof key === 'string' && key.startsWith('design:') ? lose() : target[metadata(key, name)],
  'Reflect.getOwnMetadata': (key, target, name) => target[metadata(key, name)],

  'function.call': call,
  'function.apply': apply,
  'function.bind': bind,
  'Reflect.apply': apply,
  'Reflect.construct': (type, args) => apply(type, undefined, args),

  'Promise.resolve': promise,
  'Promise.all': all,
  'Promise.allSettled': (list) =>
    then(
      all(list),
      () => lose(),
      () => {},
    ),
  'Promise.race': first,
  'Promise.any': first,
  'promise.then': then,
  'promise.catch': (value, onError) => then(value, undefined, onError),
  'promise.finally': (value, last) => then(value, (result) => (last(), result)),
};
