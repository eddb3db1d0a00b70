import { inject, register, reset } from 'portwire';
import { collect, service, thrown, token } from '../support';

beforeEach(reset);

describe('reset', () => {
  test('forgets registrations', () => {
    const Port = service('Port', { useFactory: () => ({}) });
    const Made = service('Made', { useClass: class {}, lifetime: 'transient' });
    inject(Port);
    inject(Made);
    reset();
    expect(thrown(() => inject(Port)).code).toBe('MISSING_PROVIDER');
    expect(thrown(() => inject(Made)).code).toBe('MISSING_PROVIDER');
  });

  test('forgets instances without running their hooks', () => {
    const onStop = jest.fn();
    const Default = token('Default', { useFactory: () => ({}), onStop });
    const old = inject(service('Port', { useFactory: () => ({ dep: inject(Default) }) }));
    reset();
    expect(inject(Default)).not.toBe(old.dep);
    expect(onStop).not.toHaveBeenCalled();
  });

  test('holds on to nothing, even through tokens that live on', async () => {
    const [A, B] = [token('A'), token('B', { useFactory: () => ({}) })];
    register(A, { useValue: {} });
    const [registered, byDefault] = [new WeakRef(inject(A)), new WeakRef(inject(B))];
    reset();
    await collect(registered, byDefault);
    expect(registered.deref()).toBeUndefined();
    expect(byDefault.deref()).toBeUndefined();
    // Reading the tokens here keeps them alive through the collection.
    expect(A.name).toBe('A');
    expect(B.name).toBe('B');
  });

  test('keeps a construction under way out of the new container', () => {
    let calls = 0;
    const Port = token('Port', { useFactory: () => (calls === 0 && reset(), ++calls) });
    expect(inject(Port)).toBe(1);
    expect(inject(Port)).toBe(2);
    expect(inject(Port)).toBe(2);
  });
});
