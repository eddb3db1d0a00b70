import { inject, observe, reset, start, stop } from 'portwire';
import { fail, service, thrown, token } from '../support';

beforeEach(reset);

describe('observe', () => {
  test('reports services and the whole, with durations', async () => {
    const events = [];
    observe((event) => events.push(event));
    const Url = service('Url', { useValue: 'url' });
    service('Db', { useAsyncFactory: async () => inject(Url), onStart: () => 1, onStop: () => 1 });
    service('App', { useFactory: () => 1, eager: true });
    await start();
    await stop();
    reset();
    inject(token('Later', { useFactory: () => 1 }));
    const duration = expect.any(Number);
    expect(events).toStrictEqual([
      { type: 'app:starting' },
      { type: 'service:built', name: 'Db', duration },
      { type: 'service:built', name: 'App', duration },
      { type: 'service:started', name: 'Db', duration },
      { type: 'app:started', duration },
      { type: 'app:stopping' },
      { type: 'service:stopped', name: 'Db', duration },
      { type: 'app:stopped', duration },
      { type: 'reset' },
    ]);
  });

  test('measures from the beginning of a construction to its end', () => {
    const events = [];
    observe((event) => events.push(event));
    jest.spyOn(performance, 'now').mockReturnValueOnce(100).mockReturnValueOnce(130);
    inject(token('Slow', { useClass: class {} }));
    expect(events).toEqual([{ type: 'service:built', name: 'Slow', duration: 30 }]);
  });

  test('reports each transient until it is ended, and survives a listener that throws', () => {
    const printed = jest.spyOn(console, 'error').mockImplementation();
    const Made = service('Made', { useClass: class {}, lifetime: 'transient' });
    const listener = jest.fn();
    inject(Made);
    const ends = [observe(fail('oops')), observe(listener), observe(listener)];
    for (const end of ends) {
      inject(Made);
      end();
    }
    inject(Made);
    expect(listener).toHaveBeenCalledTimes(5);
    expect(printed.mock.calls).toEqual([['oops']]);
  });
});

describe('a list of types', () => {
  test('gives the listener those events alone, once each', async () => {
    const heard = [];
    observe(({ type }) => heard.push(type), ['app:stopped', 'service:started', 'app:stopped']);
    service('Db', { useFactory: () => 1, onStart: () => 1, onStop: () => 1 });
    await start();
    await stop();
    reset();
    expect(heard).toEqual(['service:started', 'app:stopped']);
  });

  test('is removed with its listener, and leaves the same function for other types', async () => {
    const listener = jest.fn();
    const remove = observe(listener, ['app:starting', 'app:started']);
    observe(listener, ['app:started']);
    remove();
    await start();
    expect(listener.mock.calls).toMatchObject([[{ type: 'app:started' }]]);
  });

  test('that has no such type is refused', () => {
    const error = thrown(() => observe(String, ['app:stop' as any]));
    expect(error.code).toBe('INVALID_COMPOSITION');
    expect(error.message).toContain('Cannot observe "app:stop".');
  });

  test('is not the index that forEach passes', () => {
    const listeners = [jest.fn(), jest.fn()];
    listeners.forEach(observe);
    reset();
    for (const listener of listeners) expect(listener).toHaveBeenCalledWith({ type: 'reset' });
  });
});
