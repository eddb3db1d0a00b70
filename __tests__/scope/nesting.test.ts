import { bindScope, createScope, inject, registerInScope, reset, runInScope } from 'portwire';
import { service, thrown, token } from '../support';

beforeEach(reset);

const User = token('User', { fromScope: true });
const as = (user, fn, options?) => runInScope(() => (registerInScope(User, { useValue: user }), fn()), options);
const scoped = (name, useFactory, options = {}) => service(name, { useFactory, lifetime: 'scoped', ...options });
const codeOf = (key) => thrown(() => inject(key)).code;

describe('nested scopes', () => {
  test('each build a scoped service of their own, unless it names a scope', async () => {
    const [Own, Shared] = [
      scoped('Own', () => ({})),
      service('Shared', { useFactory: () => ({ user: inject(User) }), scope: 'request' }),
    ];
    await as(
      'outer',
      async () => {
        const own = inject(Own);
        const [inner, shared] = await as('inner', () => [inject(Own), inject(Shared)]);
        expect(inner).not.toBe(own);
        expect(shared).toBe(inject(Shared));
        expect(shared.user).toBe('outer');
        expect(await runInScope(() => inject(Shared))).toBe(shared);
        expect(await runInScope(() => inject(Shared), { name: 'request' })).not.toBe(shared);
      },
      { name: 'request' },
    );
    expect(await runInScope(() => codeOf(Shared))).toBe('NO_SCOPE');
  });

  test('see what outer ones supply', async () => {
    expect(await as('outer', () => runInScope(() => inject(User)))).toBe('outer');
  });

  test('may shadow what outer ones supply', async () => {
    await as('outer', async () => {
      expect(await runInScope(() => inject(User))).toBe('outer');
      expect(await as('inner', () => inject(User))).toBe('inner');
      expect(inject(User)).toBe('outer');
    });
  });

  test('see nothing of outer ones if they are detached', async () => {
    await as('outer', async () => {
      inject(User);
      expect(await runInScope(() => codeOf(User), { detached: true })).toBe('MISSING_PROVIDER');
      expect(createScope({ detached: true }).run(() => codeOf(User))).toBe('MISSING_PROVIDER');
    });
  });

  test('are told when the scope that had a service has closed, and do not fall back on another provider', async () => {
    const [Client, Shared] = [
      scoped('Client', () => 'default'),
      service('Shared', { useFactory: () => 1, scope: 'request' }),
    ];
    const inner = await as(
      'ann',
      () => {
        registerInScope(Client, { useValue: 'tenant' });
        const scope = createScope();
        scope.run(() => inject(User));
        return scope;
      },
      { name: 'request' },
    );
    expect(inner.run(() => codeOf(User))).toBe('SCOPE_CLOSED');
    expect(inner.run(() => codeOf(Client))).toBe('SCOPE_CLOSED');
    expect(inner.run(() => codeOf(Shared))).toBe('SCOPE_CLOSED');
  });

  test('that open after their request has closed begin afresh', async () => {
    const later = await as('ann', () => bindScope(() => runInScope(() => codeOf(User))));
    expect(await later()).toBe('MISSING_PROVIDER');
  });

  test('keep the instance of a named scope when a scope around that supplies the key afterwards', async () => {
    const Shared = service('Shared', { useFactory: () => 'built', scope: 'request' });
    const outer = createScope();
    const [used, unused] = outer.run(() => [createScope({ name: 'request' }), createScope({ name: 'request' })]);
    used.run(() => inject(Shared));
    outer.run(() => registerInScope(Shared, { useValue: 'supplied' }));
    const inside = (scope) => scope.run(() => runInScope(() => inject(Shared)));
    expect(await inside(used)).toBe('built');
    expect(await inside(unused)).toBe('supplied');
    const between = used.run(() => createScope());
    between.run(() => registerInScope(Shared, { useValue: 'between' }));
    expect(await inside(between)).toBe('between');
  });
});

test('a service that names a scope needs none where another scope supplies it', async () => {
  const Shared = service('Shared', { useFactory: () => 'built', scope: 'request' });
  expect(
    await runInScope(() => (registerInScope(Shared, { useValue: 'supplied' }), runInScope(() => inject(Shared)))),
  ).toBe('supplied');
});
