// Makes each fault that the manual's page on errors shows.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  createScope,
  decorate,
  defineCompositionRoot,
  inject,
  register,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { createConfigToken } from 'portwire/config';
import { z } from 'zod';
import { configure, env } from '../config/support';
import { fail, needing, rejection, ROOT, service, token } from '../support';

const User = token('User', { fromScope: true });
class SmtpMailer {}

const faults = {
  MISSING_PROVIDER: () => inject(needing('AddRecipe', token('RecipeStore'))),
  ALREADY_REGISTERED: () => register(service('Mailer', { useClass: SmtpMailer }), { useValue: {} }),
  ALREADY_INJECTED() {
    const Mailer = service('Mailer', { useClass: SmtpMailer });
    inject(needing('SignUp', Mailer));
    decorate(Mailer, (mailer) => mailer);
  },
  CIRCULAR_DEPENDENCY() {
    const Orders = token('Orders');
    const Billing = needing('Billing', Orders);
    register(Orders, { useFactory: () => inject(Billing) });
    inject(Orders);
  },
  INVALID_KEY: () => inject(needing('SignUp', undefined)),
  INVALID_PROVIDER: () => service('Mailer', SmtpMailer),
  NO_SCOPE: () => inject(User),
  async SCOPE_CLOSED() {
    const scope = createScope({ name: 'request' });
    const late = scope.run(() => new Promise((resolve) => setTimeout(resolve)).then(() => inject(User)));
    await scope.close();
    await late;
  },
  CAPTIVE_DEPENDENCY() {
    const Audit = needing('Audit', User);
    return runInScope(() => inject(Audit));
  },
  NOT_STARTED: () => inject(service('Database', { useAsyncFactory: async () => ({}) })),
  START_FAILED() {
    service('Database', { useAsyncFactory: fail(new Error('Connection refused')) });
    return start();
  },
  STOP_FAILED() {
    service('Database', { useValue: {}, onStop: fail(new Error('Connection lost')) });
    return stop();
  },
  async STOPPED() {
    const Database = service('Database', { useFactory: () => ({}) });
    await stop();
    inject(Database);
  },
  INVALID_COMPOSITION: () => defineCompositionRoot({ requires: [token('Mailer')] }).verify(),
  INVALID_CONFIG() {
    configure(env({}));
    inject(createConfigToken('Settings', z.object({ databaseUrl: z.string() })));
  },
  TOO_DEEP() {
    const link = () => token('Link', { useFactory: () => inject(link()) });
    inject(link());
  },
};

const page = readFileSync(join(ROOT, 'docs/reference/errors.md'), 'utf8');
const entries = [...page.matchAll(/^## ([A-Z_]+)\n\n(?:```text\n([^]*?)\n```)?/gm)];

beforeEach(reset);

test.each(entries.map(([, code, message]) => ({ code, message })))(
  'the manual shows $code as it is printed',
  async ({ code, message }) => {
    const error = await rejection(Promise.resolve().then(faults[code]));
    expect(error.code).toBe(code);
    expect(String(error)).toBe(message);
  },
);
