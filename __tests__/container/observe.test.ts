import { inject, observe, reset, start, stop } from 'portwire';
import { fail, service, token } from '../support';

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
