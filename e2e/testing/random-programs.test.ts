// Drives random programs against portwire and against a plain model of its rules, and compares every outcome.
import fc from 'fast-check';
import * as portwire from 'portwire';
import { isolate, override } from 'portwire/testing';

const KEYS = 5;
const key = fc.nat(KEYS - 1);
const provider = fc.oneof(
  fc.record({ kind: fc.constant('value') }),
  fc.record({ kind: fc.constant('fromScope') }),
  fc.record({ kind: fc.constant('alias'), needs: fc.tuple(key) }),
  {
    weight: 5,
    arbitrary: fc.record({
      kind: fc.constantFrom('class', 'factory'),
      lifetime: fc.constantFrom('singleton', 'transient', 'scoped'),
      needs: fc.array(key, { maxLength: 2 }).map((all) => all.filter((k) => k > 1)),
    }),
  },
);
const { program } = fc.letrec<any>((tie) => ({
  step: fc.oneof(
    { weight: 14, arbitrary: fc.record({ op: fc.constant('inject'), key }) },
    { weight: 5, arbitrary: fc.record({ op: fc.constant('register'), key, provider }) },
    { weight: 1, arbitrary: fc.record({ op: fc.constant('override'), key, provider }) },
    { weight: 4, arbitrary: fc.record({ op: fc.constantFrom('decorate', 'supply', 'supply'), key }) },
    { weight: 1, arbitrary: fc.record({ op: fc.constant('reset') }) },
    {
      weight: 2,
      arbitrary: fc.record({ op: fc.constantFrom('scope', 'scope', 'scope', 'isolate'), body: tie('body') }),
    },
  ),
  body: fc.array(tie('step'), { maxLength: 9, size: 'max' }),
  program: fc.array(tie('step'), { maxLength: 30, size: 'max' }),
}));

/** A value is text that shows how it was made. The counter tells a new instance from a cached one. */
function real(defaults) {
  let count = 0;
  const toProvider = ({ kind, lifetime, needs }): any => {
    const make = () => ({ text: `(${needs.map((need) => portwire.inject<any>(keys[need]).text)})#${++count}` });
    if (kind === 'value') return { useValue: { text: 'value' } };
    if (kind === 'fromScope') return { fromScope: true };
    if (kind === 'alias') return { useExisting: keys[needs[0]] };
    return kind === 'factory'
      ? { useFactory: make, lifetime }
      : {
          useClass: class {
            text = make().text;
          },
          lifetime,
        };
  };
  const keys = defaults.map((given, i) =>
    portwire.createInjectionToken(`k${i}`, given ? toProvider(given) : undefined),
  );
  return {
    inject: (k) => portwire.inject<any>(keys[k]).text,
    register: (k, given) => portwire.register(keys[k], toProvider(given)),
    override: (k, given) => override(keys[k], toProvider(given)),
    decorate: (k) => portwire.decorate<any>(keys[k], ({ text }) => ({ text: `[${text}]#${++count}` })),
    supply: (k) => portwire.registerInScope(keys[k], { useValue: { text: `supplied#${++count}` } }),
    reset: portwire.reset,
    scope: portwire.runInScope,
    isolate,
  };
}

function model(defaults) {
  const fresh = () => defaults.map((given) => ({ fallback: given, decorators: 0, injected: false }));
  let [count, entries, scopes] = [0, fresh(), []];
  const refuse = (code) => {
    throw Object.assign(new Error(code), { code });
  };
  const providerOf = (k) => entries[k].overridden ?? entries[k].registered ?? entries[k].fallback;
  const ownLifetime = ({ kind, lifetime }) =>
    ({ value: 'singleton', fromScope: 'scoped', alias: 'transient' })[kind] ?? lifetime;
  const targetLifetime = (k, depth = 0) => {
    const given = providerOf(k);
    return !given || depth > KEYS
      ? 'transient'
      : given.kind === 'alias'
        ? targetLifetime(given.needs[0], depth + 1)
        : ownLifetime(given);
  };

  function resolve(k, path, inSingleton) {
    const entry = entries[k];
    const given = providerOf(k) ?? refuse('MISSING_PROVIDER');
    const lifetime = entry.decorators ? targetLifetime(k) : ownLifetime(given);
    const build = (supplied?) => {
      if (path.includes(k)) refuse('CIRCULAR_DEPENDENCY');
      const needs = supplied
        ? []
        : (given.needs ?? []).map((need) => resolve(need, [...path, k], inSingleton || lifetime === 'singleton'));
      let text =
        supplied ?? (given.kind === 'value' ? 'value' : given.kind === 'alias' ? needs[0] : `(${needs})#${++count}`);
      for (let i = 0; i < entry.decorators; i++) text = `[${text}]#${++count}`;
      return text;
    };
    let text;
    if (lifetime === 'transient') text = build();
    else if (lifetime === 'singleton') text = entry.text ??= build();
    else {
      if (inSingleton) refuse('CAPTIVE_DEPENDENCY');
      if (!scopes.length) refuse('NO_SCOPE');
      const from = scopes.findLastIndex(
        (scope) => scope.get(given)?.supplied || (scope === scopes.at(-1) && scope.has(given)),
      );
      const cell = scopes[from]?.get(given) ?? (given.kind === 'fromScope' ? refuse('MISSING_PROVIDER') : {});
      text = cell.text ??= build(cell.supplied);
      for (const scope of scopes.slice(from)) scope.set(given, cell);
    }
    entry.injected = true;
    return text;
  }

  const early = (k) => (entries[k].injected ? refuse('ALREADY_INJECTED') : entries[k]);
  return {
    inject: (k) => resolve(k, [], false),
    register(k, given) {
      if (entries[k].registered || (entries[k].injected && !entries[k].overridden)) refuse('ALREADY_REGISTERED');
      entries[k].registered = { ...given };
    },
    override: (k, given) => void (early(k).overridden = { ...given }),
    decorate: (k) => void early(k).decorators++,
    supply(k) {
      const supplied = `supplied#${++count}`;
      if (!scopes.length) refuse('NO_SCOPE');
      const given = providerOf(k) ?? refuse('MISSING_PROVIDER');
      if (entries[k].overridden && given.kind !== 'fromScope') return;
      if (ownLifetime(given) !== 'scoped') refuse('INVALID_PROVIDER');
      if (scopes.at(-1).has(given)) refuse('ALREADY_REGISTERED');
      scopes.at(-1).set(given, { supplied });
      entries[k].injected = true;
    },
    reset: () =>
      void (entries = fresh().map((entry) => ({ ...entry, fallback: entry.fallback && { ...entry.fallback } }))),
    async scope(body) {
      scopes.push(new Map());
      await body();
      scopes.pop();
    },
    async isolate(body) {
      const outer = [entries, scopes];
      [entries, scopes] = [fresh(), []];
      await body();
      [entries, scopes] = outer;
    },
  };
}

async function run(system, steps, outcomes = []) {
  for (const { op, key: k, provider: given, body } of steps) {
    if (body) await system[op](() => run(system, body, outcomes));
    else {
      try {
        outcomes.push(system[op](k, given));
      } catch (error) {
        outcomes.push(error.code ?? error);
      }
    }
  }
  return outcomes;
}

test('portwire and the model agree on random programs', async () => {
  // Some programs register a fromScope key in a scope.
  jest.spyOn(console, 'warn').mockImplementation();
  const codes = new Set();
  const defaults = fc.array(fc.option(provider.filter(({ kind }) => kind !== 'alias')), {
    minLength: KEYS,
    maxLength: KEYS,
  });
  const property = fc.asyncProperty(defaults, program, async (given, steps) => {
    portwire.reset();
    const expected = await run(model(given.map((one) => one && { ...one })), steps);
    expect(await run(real(given), steps)).toEqual(expected);
    for (const outcome of expected) if (/^[A-Z_]+$/.test(outcome)) codes.add(outcome);
  });
  await fc.assert(property, { seed: 20261220, numRuns: Number(process.env.RUNS ?? 2000) });
  expect(codes.size).toBe(7);
}, 600_000);
