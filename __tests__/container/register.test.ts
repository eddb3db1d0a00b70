import { decorate, inject, isRegistered, register, reset } from 'portwire';
import { fail, service, thrown, token } from '../support';

beforeEach(reset);

describe('register', () => {
  test('refuses a second registration, and keeps the first', () => {
    const Port = service('Port', { useValue: 1 });
    expect(thrown(() => register(Port, { useValue: 2 })).message).toContain('is already registered');
    expect(inject(Port)).toBe(1);
  });

  test('beats a default', () => {
    const Port = token('Port', { useValue: 'default' });
    register(Port, { useValue: 'registered' });
    expect(inject(Port)).toBe('registered');
  });

  test('is refused once the default has been injected', () => {
    const Port = token('Port', { useValue: 'default' });
    expect(inject(Port)).toBe('default');
    expect(thrown(() => register(Port, { useValue: 'late' })).code).toBe('ALREADY_REGISTERED');
    expect(inject(Port)).toBe('default');
  });

  test('still beats a default whose factory threw', () => {
    const Port = token('Port', { useFactory: fail(new Error('No environment')) });
    expect(() => inject(Port)).toThrow('No environment');
    register(Port, { useValue: 1 });
    expect(inject(Port)).toBe(1);
  });

  test('is refused while the default is being built', () => {
    const Port = token('Port', { useFactory: () => thrown(() => register(Port, { useValue: 1 })).message });
    expect(inject(Port)).toContain('injected by a call under way');
  });

  test('is not affected by later changes to the provider', () => {
    const provider = { useValue: 1 };
    const Port = service('Port', provider);
    provider.useValue = 2;
    expect(inject(Port)).toBe(1);
  });

  test('is what isRegistered tells of, and asking changes nothing', () => {
    const [A, B] = [token('A', { useValue: 1 }), token('B', { useValue: 1 })];
    inject(B);
    expect(isRegistered(A)).toBe(false);
    expect(isRegistered(B)).toBe(false);
    register(A, { useValue: 2 });
    expect(isRegistered(A)).toBe(true);
  });
});

test('the first to inject a key stays the one that is named', () => {
  const Port = token('Port', { useValue: 1 });
  for (const name of ['First', 'Second']) inject(service(name, { useFactory: () => inject(Port) }));
  expect(thrown(() => decorate(Port, String))).toMatchObject({
    path: ['Port'],
    message: expect.stringContaining('by First.'),
  });
  expect(thrown(() => register(Port, { useValue: 2 }))).toMatchObject({
    path: ['Port'],
    message: expect.stringContaining('by First.'),
  });
});
