// Each case makes a mistake, reads the advice, and follows it.
import {
  contribute,
  createMultiToken,
  inject,
  injectAsync,
  injectLazy,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import * as forExpress from 'portwire/express';
import * as forFastify from 'portwire/fastify';
import * as forHono from 'portwire/hono';
import { LambdaEvent } from 'portwire/lambda';
import { rejection, service, thrown, token } from '../support';

beforeEach(reset);

class Smtp {}
const makeSmtp = () => new Smtp();
const Other = token('Other', { useClass: Smtp });
const use = (provider) => inject(service('Port', provider));
const inScope = (provider, options?) => runInScope(() => use(provider), options);
const supply = (key) => runInScope(() => (registerInScope(key, { useValue: new Smtp() }), inject(key)));
const opening = (lifetime) => service('Db', { useAsyncFactory: async () => new Smtp(), lifetime });
const userOf = (key, lifetime) => service('User', { useFactory: () => inject(key), lifetime });
const listing = (key, lifetime) => service('User', { useFactory: (it) => it, deps: [key], lifetime });

async function stopWith(injectsEarly) {
  const Db = service('Db', { useClass: Smtp, onStop: String });
  let seen;
  use({ useFactory: () => [injectsEarly && inject(Db)], onStop: () => (seen = inject(Db)) });
  inject(Db);
  await stop();
  return seen;
}

// The advice, the mistake, and the same program once the advice is followed, which gives an Smtp.
const cases: [string, () => unknown, () => unknown][] = [
  ['{ useClass: Smtp }', () => use(Smtp), () => use({ useClass: Smtp })],
  ['{ useFactory: makeSmtp }', () => use(makeSmtp), () => use({ useFactory: makeSmtp })],
  ['{ useExisting: Other }', () => use(Other), () => use({ useExisting: Other })],
  ['{ useValue: value }', () => use(new Smtp()), () => use({ useValue: new Smtp() })],
  ['Leave one out.', () => use({ useClass: Smtp, useValue: 1 }), () => use({ useClass: Smtp })],
  [
    "lifetime: 'singleton' in place of scope",
    () => use({ useClass: Smtp, scope: 'singleton' }),
    () => use({ useClass: Smtp, lifetime: 'singleton' }),
  ],
  [
    "lifetime: 'transient' in place of scope",
    () => inScope({ useClass: Smtp, scope: 'transient' }),
    () => inScope({ useClass: Smtp, lifetime: 'transient' }),
  ],
  [
    "lifetime: 'singleton' in place of scope",
    () => (listing(service('Db', { useClass: Smtp, scope: 'singleton' }), 'singleton'), start()),
    () => inject(listing(service('Db', { useClass: Smtp, lifetime: 'singleton' }), 'singleton')),
  ],
  [
    'or name a scope in scope',
    () => use({ useClass: Smtp, lifetime: 'request' }),
    () => inScope({ useClass: Smtp, scope: 'request' }, { name: 'request' }),
  ],
  [
    "runInScope(fn, { name: 'job' })",
    () => inScope({ useClass: Smtp, scope: 'job' }),
    () => inScope({ useClass: Smtp, scope: 'job' }, { name: 'job' }),
  ],
  [
    'Leave out deps, and use inject().',
    () => token('Port', { useFactory: (it) => it, deps: [Other] }),
    () => inject(token('Port', { useFactory: () => inject(Other) })),
  ],
  ['{ fromScope: true }', () => supply(token('User')), () => supply(token('User', { fromScope: true }))],
  [
    'runInScope() and registerInScope()',
    () => inject(token('User', { fromScope: true })),
    () => supply(token('User', { fromScope: true })),
  ],
  [
    'use registerInScope()',
    () => runInScope(() => register(service('User', { fromScope: true }), { useValue: 1 })),
    () => supply(service('User', { fromScope: true })),
  ],
  [
    'use registerInScope()',
    async (User = token('User', { fromScope: true })) => {
      await supply(User);
      await runInScope(() => register(User, { useValue: 1 }));
    },
    (User = token('User', { fromScope: true })) => supply(User).then(() => supply(User)),
  ],
  [
    'or use injectLazy()',
    () => runInScope(() => inject(userOf(service('Db', { useClass: Smtp, lifetime: 'scoped' }), 'singleton'))),
    (Db = service('Db', { useClass: Smtp, lifetime: 'scoped' })) =>
      runInScope(use({ useFactory: () => injectLazy(Db) })),
  ],
  [
    'list it in requires and await start()',
    () => inject(opening('singleton')),
    (Db = opening('singleton')) => start({ modules: [{ name: 'm', requires: [Db] }] }).then(() => inject(Db)),
  ],
  ...['scoped', 'transient'].map((lifetime): any => [
    'Use injectAsync(). A service can list it in deps.',
    () => runInScope(() => injectAsync(userOf(opening(lifetime), lifetime))),
    () => runInScope(() => injectAsync(listing(opening(lifetime), lifetime))),
  ]),
  ['Inject it when the service that needs it is built.', () => stopWith(false), () => stopWith(true)],
  ['Write useExisting', () => use({ useToken: Other }), () => use({ useExisting: Other })],
  [
    "lifetime: 'singleton' in place of scope",
    () => use({ useClass: Smtp, scope: 'singleton', eager: true }),
    () => use({ useClass: Smtp, lifetime: 'singleton', eager: true }),
  ],
  [
    'a scoped provider that injects a fromScope key',
    () => supply(createMultiToken('List')),
    (List = createMultiToken('List'), Entry = token('Entry', { fromScope: true })) => {
      contribute(List, { useFactory: () => inject(Entry), lifetime: 'scoped' });
      return runInScope(() => (registerInScope(Entry, { useValue: new Smtp() }), inject(List)[0]));
    },
  ],
  ['Use the token Other itself', () => inject({ ...Other } as any), () => inject(Other)],
];

test.each(cases)('"%s" mends the fault', async (advice, mistake, mended) => {
  expect((await rejection(Promise.resolve().then(() => mistake()))).message).toContain(advice);
  reset();
  expect(await mended()).toBeInstanceOf(Smtp);
});

test.each([
  [forExpress.CurrentRequest, 'requestScope() from portwire/express'],
  [forFastify.CurrentRequest, 'requestScope() from portwire/fastify'],
  [forHono.CurrentRequest, 'requestScope() from portwire/hono'],
  [LambdaEvent, 'createHandler() from portwire/lambda'],
  [token('Tenant', { fromScope: true, suppliedBy: 'the tenant middleware' }), 'the tenant middleware'],
])('a key that is missed names what supplies it, in a scope and outside: %#', async (key: any, supplier) => {
  const errors = [thrown(() => inject(key)), await rejection(runInScope(() => inject(key)))];
  expect(errors).toMatchObject(
    ['NO_SCOPE', 'MISSING_PROVIDER'].map((code) => ({ code, message: expect.stringContaining(supplier) })),
  );
});

test('a token from a mocked file is recognized', () => {
  const { CurrentRequest } = jest.createMockFromModule<any>('portwire/express');
  expect(thrown(() => inject(CurrentRequest))).toMatchObject({
    code: 'INVALID_KEY',
    message: expect.stringMatching(/CurrentRequest.*jest\.mock/),
  });
});
