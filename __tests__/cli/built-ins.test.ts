// The checker's own versions of the language's functions, against the real ones.
import { folder } from '../support';
import { check, LISTED } from './support';

/** Each gives a list of plain values. `l` is `['b', 'a', 'c', 'a']`. */
const EXACT = [
  'l.map((x, i) => x + i)',
  'l.filter((x, i) => x !== "a" || i > 1)',
  '[l.find((x) => x !== "b"), l.find((x) => x === "z")]',
  '[l.findIndex((x) => x === "a"), l.findIndex((x) => x === "z")]',
  '[l.indexOf("a"), l.indexOf("a", 2)]',
  '[l.includes("a"), l.includes("b", 1), l.some((x) => x === "c"), l.every((x) => x === "a")]',
  '[...l.slice(1, 3), ...l.slice(9), ...l.slice()]',
  '[...l.splice(1, 2, "x"), ...l]',
  '[l.shift(), l.pop(), ...l]',
  '[l.at(0), l.at(-1), l.at(9), l.length]',
  '[...l.toReversed(), ...l.reverse(), ...l]',
  '[...l.toSorted(), ...l]',
  '[...l.sort(), ...l]',
  '[10, 9, 1].sort()',
  '[10, 9, 1].sort((a, b) => a - b)',
  'l.flatMap((x, i) => [x, i])',
  'l.concat("x", ["y"])',
  '[["a", ["b"]], "c"].flat(2)',
  '[...l.entries()].flat()',
  'Array.from(l, (x, i) => i + x)',
  '[Array.isArray(l), Array.isArray("l")]',
  '[...new Set(l), new Set(l).size, new Set(l).has("c"), new Set(l).has("z")]',
  '[...new Map([["a", 1], ["b", 2], ["a", 3]])].flat()',
  '[...new Map([[2, "x"], [1, "y"]]).values()]',
  'Object.entries({ b: 1, a: 2 }).flat()',
  'Object.values(Object.assign({ a: 1, b: 2 }, { a: 3 }, undefined))',
  'Object.keys(Object.fromEntries(l.map((x) => [x, x])))',
  '[Object.hasOwn({ a: 1 }, "a"), Object.hasOwn({ a: 1 }, "b")]',
  '[Boolean(""), Boolean("a"), Reflect.get({ a: 1 }, "a")]',
  '[((x, y) => x + y).call(null, 1, 2), ((x, y) => x + y).apply(null, [1, 2]), ((x, y) => x + y).bind(null, 1)(2)]',
  '[..." A,b ".trim().toLowerCase().split(","), "abc".slice(1), "abc".startsWith("b")]',
];

/** The checker may say that it does not know these. It must not give another value. */
const MAYBE = [
  '[Object.hasOwn(new (class { m() {} })(), "m")]',
  '[l.reduceRight((all, x, i) => all + x + i, "")]',
  '[l.reduce((all, x, i) => all + x + i, "")]',
  'l.flatMap((x) => (x === "a" ? [] : [x, x]))',
  '[l.reduce((all, x) => all + x)]',
  '[l.indexOf("b", -1)]',
  'l.slice(1, -1)',
  '((m) => [m.delete("a"), m.delete("a"), m.size, m.get("b")])(new Map([["a", 1], ["b", 2]]))',
  '[l.unshift("x"), ...l]',
  '[l.push("x", "y"), ...l]',
  '[...l.splice(-9, 1), ...l]',
  '[...l.splice(-1), ...l]',
  '[l.join("-")]',
  'Array.from({ length: 2 }, (_, i) => i)',
  'l.fill("x", 1)',
  '[l.findLast((x) => x !== "a"), l.lastIndexOf("a")]',
  'l.with(0, "x")',
  'Object.keys(Object.create({ a: 1 }))',
  '[Object.create({ a: 1 }).a]',
  'Object.keys({ b: 1, 2: 1, 1: 1 })',
  'Object.getOwnPropertySymbols({ a: 1 })',
  '[...new Map([[1, "x"]]).keys()].map((x) => x + 1)',
];

const ALL = [...EXACT, ...MAYBE];
const LIST = `const l = ['b', 'a', 'c', 'a'];`;
const real = (expression) => new Function(`${LIST} return ${expression};`)().map((value, i) => `${i}=${value}`);

let findings;
beforeAll(async () => {
  // A token that is named after each value shows what the checker takes that value to be.
  const programs = ALL.map((expression, i) => [
    `${i}/main.ts`,
    `import { createInjectionToken, inject } from 'portwire'; ${LIST}
     let i = 0;
     inject(createInjectionToken('first'));
     for (const value of ${expression}) { const unknown = createInjectionToken(\`\${i++}=\${value}\`); inject(unknown); }`,
  ]);
  ({ findings } = await check(folder({ ...LISTED, ...Object.fromEntries(programs) })));
});

const seen = (expression) =>
  findings
    .filter(({ file, path }) => file === `${ALL.indexOf(expression)}/main.ts` && path[0] !== 'first')
    .map(({ path }) => path[0])
    .sort((a, b) => parseInt(a) - parseInt(b));

test.each(EXACT)('%s has its real value', (expression) => {
  expect(seen(expression)).toEqual(real(expression));
});

test.each(MAYBE)('%s has its real value, or is unknown', (expression) => {
  const values = seen(expression);
  // After an item that may be absent, the positions are not known either.
  const bare = (all) => all.map((value) => value.replace(/^\d+=/, ''));
  if (values.includes('unknown'))
    expect(bare(real(expression)).concat('unknown')).toEqual(expect.arrayContaining(bare(values)));
  else expect(values).toEqual(real(expression));
});
