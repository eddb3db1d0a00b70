import fc from 'fast-check';
import { inject, injectAsync, register, reset, start, stop } from 'portwire';
import { never, sleep, token } from '../support';

const TIMEOUT = 1000;
const LATE = 30_000;

const behaviour = fc.oneof(
  { weight: 14, arbitrary: fc.constantFrom('instant', 1, 5, 20) },
  { weight: 1, arbitrary: fc.constantFrom('throw', 'reject', 'hang', LATE) },
);
const node = fc.record({
  isAsync: fc.boolean(),
  declared: fc.boolean(),
  needs: fc.uniqueArray(fc.nat(20), { maxLength: 3 }),
  factory: behaviour,
  onStart: fc.option(behaviour),
  onStop: behaviour,
});
const interruption = fc.record({
  action: fc.constantFrom('stop', 'reset', 'abort'),
  after: fc.nat(40),
  ticks: fc.nat(60),
});

function act(how, done = () => undefined) {
  if (how === 'hang') return never();
  const end = () => {
    done();
    if (how === 'throw' || how === 'reject') throw new Error(how);
  };
  return how === 'instant' || how === 'throw' ? end() : sleep(how === 'reject' ? 3 : how).then(end);
}

/** Registers the graph, and gives a record of each service's life. */
function wire(nodes, faults) {
  const lives = nodes.map(() => ({
    built: 0,
    starting: false,
    startEnded: false,
    started: false,
    stops: 0,
    stopEnded: false,
  }));
  const keys = nodes.map((_, i) => token(`s${i}`));
  const needsOf = (i) => (i ? [...new Set<number>(nodes[i].needs.map((need) => need % i))] : []);
  const allNeedsOf = (i) => needsOf(i).flatMap((need) => [need, ...allNeedsOf(need)]);
  const isSlow = (how) => how === 'hang' || how === LATE;

  nodes.forEach(({ isAsync, declared, factory, onStart, onStop }, i) => {
    const life = lives[i];
    const deps = needsOf(i).map((need) => keys[need]);
    const made = () => (life.built++, {});
    const useAsyncFactory = async () => {
      await Promise.resolve();
      if (!declared) for (const key of deps) await injectAsync(key);
      await act(factory);
      return made();
    };
    const useFactory = () => {
      if (!declared) deps.forEach(inject);
      if (factory === 'throw') act(factory);
      return made();
    };
    register(keys[i], {
      ...(isAsync ? { useAsyncFactory } : { useFactory }),
      deps: declared ? deps : undefined,
      eager: true,
      onStart:
        onStart === null
          ? undefined
          : () => {
              if (life.starting || life.stops) faults.push(`${i} started twice, or after its stop`);
              for (const need of allNeedsOf(i)) {
                if ((nodes[need].onStart !== null && !lives[need].started) || lives[need].stops)
                  faults.push(`${i} started without ${need}`);
              }
              life.starting = true;
              return act(onStart, () =>
                Object.assign(life, { startEnded: true, started: onStart !== 'throw' && onStart !== 'reject' }),
              );
            },
      onStop() {
        life.stops++;
        if (life.starting && !life.startEnded) faults.push(`${i} stopped while it was starting`);
        nodes.forEach((other, j) => {
          // Only work that overruns the deadline may be overtaken.
          const overruns = (lives[j].starting && isSlow(other.onStart)) || (lives[j].stops && isSlow(other.onStop));
          if (lives[j].built && allNeedsOf(j).includes(i) && !lives[j].stopEnded && !overruns)
            faults.push(`${i} stopped before ${j}`);
        });
        return act(onStop, () => void (life.stopEnded = true));
      },
    } as any);
  });
  return lives;
}

test('whatever fails and whenever it is interrupted, start and stop keep their order, settle and leak nothing', async () => {
  // Jest fails a test in which a rejection goes unhandled.
  jest.useFakeTimers();
  const outcomes = { started: 0, failed: 0 };
  const property = fc.asyncProperty(
    fc.array(node, { minLength: 1, maxLength: 9 }),
    fc.option(interruption, { freq: 3 }),
    async (nodes, interrupt) => {
      reset();
      const faults = [];
      const lives = wire(nodes, faults);
      const controller = new AbortController();
      let unsettled = 0;
      const watch = (promise) => {
        unsettled++;
        return promise.catch(({ code }) => code).finally(() => unsettled--);
      };

      let hasStarted = false;
      const starting = watch(start({ timeout: TIMEOUT, signal: controller.signal }).then(() => (hasStarted = true)));
      let wasForgotten = false;
      if (interrupt) {
        if (interrupt.after % 4) await jest.advanceTimersByTimeAsync(interrupt.after);
        for (let i = 0; i < interrupt.ticks; i++) await Promise.resolve();
        if (interrupt.action === 'stop') void watch(stop({ timeout: TIMEOUT }));
        else if (interrupt.action === 'abort') controller.abort();
        else reset();
      }
      await jest.runAllTimersAsync();
      wasForgotten = hasStarted && interrupt?.action === 'reset';
      void watch(stop({ timeout: TIMEOUT }));
      await jest.runAllTimersAsync();

      expect(unsettled).toBe(0);
      expect(faults).toEqual([]);
      expect(await starting).toBe(hasStarted ? true : 'START_FAILED');
      outcomes[hasStarted ? 'started' : 'failed']++;
      lives.forEach(({ built, starting: began, startEnded, stops }) => {
        expect(built).toBeLessThanOrEqual(1);
        if (hasStarted) expect(built).toBe(1);
        // reset() stops nothing that had finished starting, and a hook that never ends has started nothing.
        expect(stops).toBe(wasForgotten || (began && !startEnded) ? 0 : built);
      });
    },
  );
  jest.spyOn(console, 'error').mockImplementation();
  await fc.assert(property, { seed: 20261220, numRuns: Number(process.env.RUNS ?? 600) });
  expect(Math.min(outcomes.started, outcomes.failed)).toBeGreaterThan(50);
}, 600_000);
