// Random services, and callers that overlap a start, a stop, a retry and one another, to the microtask.
import fc from 'fast-check';
import {
  inject,
  injectAsync,
  injectLazy,
  observe,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { sleep, token } from '../support';

const TIMEOUT = 1000;
/** Longer than portwire waits for anything. */
const LATE = 60_000;

const delay = fc.record({ ms: fc.constantFrom(0, 0, 0, 1, 5, 20), ticks: fc.nat(25) });
const behaviour = fc.record({
  delay,
  form: fc.constantFrom('sync', 'promise', 'promise', 'thenable'),
  // A failure happens once, so that a retry can succeed.
  mishap: fc.oneof(
    { weight: 20, arbitrary: fc.constant('none') },
    { weight: 3, arbitrary: fc.constantFrom('fails', 'fails', 'late') },
  ),
});
const service = fc.record({
  lifetime: fc.constantFrom('singleton', 'singleton', 'singleton', 'singleton', 'scoped', 'transient'),
  isAsync: fc.boolean(),
  eager: fc.constantFrom(undefined, undefined, true, false),
  inModule: fc.boolean(),
  needs: fc.array(fc.record({ index: fc.nat(20), how: fc.constantFrom('deps', 'inject', 'alias', 'lazy', 'field') }), {
    maxLength: 3,
  }),
  factory: behaviour,
  onStart: fc.option(behaviour),
  onStop: behaviour,
});
const caller = fc.record({
  action: fc.constantFrom(
    'start',
    'start',
    'stop',
    'abort',
    'inject',
    'injectAsync',
    'injectAsync',
    'injectAsync',
    'request',
    'request',
  ),
  index: fc.nat(20),
  after: delay,
  work: delay,
});
const program = fc.record({
  services: fc.array(service, { minLength: 1, maxLength: 7, size: 'max' }),
  callers: fc.array(caller, { minLength: 2, maxLength: 9, size: 'max' }),
  ready: behaviour,
  observed: fc.option(fc.nat(20), { freq: 2 }),
});

async function wait({ ms = 0, ticks }) {
  if (ms) await sleep(ms);
  for (let i = 0; i < ticks; i++) await null;
}

async function run({ services, callers, ready, observed }, seen) {
  reset();
  const faults = new Set();
  const objects = [];
  const mishaps = new Set();
  const User = token('User', { fromScope: true });
  const keys = services.map((_, i) => token(`s${i}`));
  const aliases = keys.map((key) => token(`alias of ${key.name}`, { useExisting: key }));
  const userHere = () => {
    try {
      return inject(User);
    } catch {
      return undefined;
    }
  };

  /** Does what the behaviour says, and `end(succeeded)` last. A thenable does its work when it is awaited. */
  function act(how, object, end) {
    const mishap = mishaps.has(how) ? 'none' : how.mishap;
    mishaps.add(how);
    const user = userHere();
    const finish = () => {
      const result = end(mishap !== 'fails');
      if (mishap === 'fails') throw new Error('Planned');
      return result;
    };
    const work = () => {
      if (![user, undefined].includes(userHere())) faults.add('a thenable ran in another scope');
      if (mishap === 'late') object.overran = true;
      return wait(mishap === 'late' ? { ms: LATE, ticks: 0 } : how.delay).then(finish);
    };
    if (how.form === 'sync') return finish();
    return how.form === 'promise' ? work() : { then: (resolve, reject) => work().then(resolve, reject) };
  }

  /** The kept services that an object holds, also through transients. */
  const holdings = (object, list = object.needs) => list.flatMap((need) => (need.isKept ? [need] : holdings(need)));

  /** A promise reaches its caller some microtasks after it is resolved, and a stop may begin in between. */
  function received(object, by, afterAwait = false) {
    for (const kept of holdings(undefined, [object])) {
      if (!kept.isStarted) faults.add(`${by} got an unstarted service`);
      // A plain inject still gives a service while its stop hook runs.
      const isPlain = by === 'inject' || by === 'an observer';
      if (isPlain ? kept.isLongStopped : afterAwait ? kept.isLongStopping : kept.stops)
        faults.add(`${by} got a stopped service`);
    }
    return object;
  }

  function provider({ lifetime, isAsync, eager, needs: all, factory, onStart, onStop }, i) {
    const isKept = lifetime !== 'transient';
    const needs = (i ? all : [])
      .map(({ index, how }) => ({ index: index % i, how }))
      .filter(({ index }) => lifetime === 'scoped' || services[index].lifetime !== 'scoped');
    const keysBy = (...ways) =>
      needs
        .filter(({ how }) => ways.includes(how))
        .map(({ index, how }) => (['alias', 'lazy'].includes(how) ? aliases : keys)[index]);
    const begin = (args) => ({
      name: `s${i}`,
      isKept,
      needs: args,
      stops: 0,
      isStarted: !isKept || !onStart,
      user: lifetime === 'scoped' && inject(User),
    });
    const end = (object) => {
      object.lazies = keysBy('lazy').map(injectLazy);
      for (const key of keysBy('field'))
        injectAsync(key).then((need) => object.stops || object.needs.push(need), String);
      if (isKept) objects.push(object);
      return object;
    };
    const useAsyncFactory = async (...args) => {
      const object = begin(args.map((arg) => received(arg, 'a factory')));
      for (const key of keysBy('inject', 'alias'))
        object.needs.push(received(await injectAsync(key), 'a factory', true));
      await act(factory, object, String);
      return end(object);
    };
    const useFactory = (...args) => {
      const object = begin([...args, ...keysBy('inject', 'alias').map(inject)]);
      act({ ...factory, form: 'sync', mishap: 'none' }, object, String);
      return end(object);
    };
    const hooks = {
      onStart:
        onStart &&
        ((object) => {
          if (object.isStarting || object.isStarted || object.stops)
            faults.add('a service started twice, or after its stop');
          object.isStarting = true;
          return act(onStart, object, (isStarted) => void Object.assign(object, { isStarting: false, isStarted }));
        }),
      onStop(object) {
        if (object.stops++) faults.add('a service stopped twice');
        if (object.isStarting) faults.add('a service stopped while it was starting');
        void wait({ ticks: 4 }).then(() => (object.isLongStopping = true));
        for (const other of objects)
          if (!other.hasStopped && !other.overran && !object.overran && holdings(other).includes(object))
            faults.add('a service stopped before its dependent');
        return act(onStop, object, () => {
          object.hasStopped = true;
          void wait({ ticks: 5 }).then(() => (object.isLongStopped = true));
        });
      },
    };
    return {
      ...(isAsync ? { useAsyncFactory } : { useFactory }),
      ...(isKept && { ...hooks, onStart: hooks.onStart ?? undefined }),
      ...(lifetime === 'singleton' && { eager }),
      deps: keysBy('deps'),
      lifetime,
    };
  }

  const registerAll = (inModule) =>
    services.forEach((each, i) => each.inModule === inModule && register(keys[i], provider(each, i) as any));
  registerAll(false);
  const module = { name: 'm', register: () => registerAll(true), ready: () => act(ready, {}, String) };
  const pick = (index) => keys[index % keys.length];
  // What it injects may set off asynchronous constructions, of which it hears in turn.
  let events = 0;
  if (observed !== null)
    observe(({ type }) => type !== 'reset' && events++ < 100 && received(inject(pick(observed)), 'an observer'));

  let controller = new AbortController();
  const actions = {
    start: () => start({ modules: [module], timeout: TIMEOUT, signal: controller.signal }),
    stop: () => stop({ timeout: TIMEOUT }),
    abort: () => (controller.abort(), void (controller = new AbortController())),
    inject: ({ index }) => void received(inject(pick(index)), 'inject'),
    injectAsync: ({ index }) => injectAsync(pick(index)).then((object) => void received(object, 'injectAsync', true)),
    request: ({ index, work }, user) =>
      runInScope(() => {
        registerInScope(User, { useValue: user, onStop: () => user.stops++ });
        user.isHandedOver = true;
        const serve = async () => {
          if (userHere() !== user) faults.add("a request's thenable lost its scope");
          const object: any = received(await injectAsync(pick(index)), 'a request', true);
          if (object.user && object.user !== user) faults.add("a request got another's service");
          await wait(work);
        };
        return index % 2 ? serve() : { then: (resolve, reject) => serve().then(resolve, reject) };
      }),
  };

  let unsettled = 0;
  const users = callers.map(() => ({ stops: 0 }));
  async function call(each, user?) {
    unsettled++;
    await wait(each.after);
    try {
      await actions[each.action](each, user);
      seen.add(each.action);
    } catch (error) {
      seen.add(error.code);
      if (/portwire bug|Cannot read/.test(error.message)) faults.add(error.message);
    }
    unsettled--;
  }
  callers.forEach((each, i) => void call(each, users[i]));
  await jest.runAllTimersAsync();
  void call({ action: 'stop', after: { ticks: 0 } });
  await jest.runAllTimersAsync();

  if (unsettled) faults.add('a call hangs');
  if (objects.some(({ stops }) => !stops)) faults.add('a service was never stopped');
  if (users.some(({ isHandedOver, stops }) => stops !== Number(!!isHandedOver)))
    faults.add('a supplied value was not stopped once');
  return [...faults];
}

test('however callers overlap, nobody gets an unstarted or stopped service, each stops once and in order, and nothing hangs', async () => {
  // Jest fails a test in which a rejection goes unhandled. Late failures and those of the observer are printed.
  jest.useFakeTimers();
  jest.spyOn(console, 'error').mockImplementation();
  const seen = new Set();
  const property = fc.asyncProperty(program, async (given) => expect(await run(given, seen)).toEqual([]));
  await fc.assert(property, { seed: Number(process.env.SEED ?? 20261220), numRuns: Number(process.env.RUNS ?? 3000) });
  expect([...seen]).toEqual(
    expect.arrayContaining([
      'start',
      'stop',
      'request',
      'injectAsync',
      'START_FAILED',
      'STOP_FAILED',
      'STOPPED',
      'NOT_STARTED',
    ]),
  );
}, 3_600_000);
