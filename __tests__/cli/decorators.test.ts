// What the checker makes of decorate and decorateAll. Findings are announced with //!.
import { folder } from '../support';
import { announced, brief, check, portwire } from './support';

const HEAD = `import { createInjectionToken, decorate, decorateAll, inject } from 'portwire'; import { Config } from 'portwire/config';
  const Mail = createInjectionToken('Mail', { useValue: 1 }), Log = createInjectionToken('Log', { useValue: 2 }), Lost = createInjectionToken('Lost');\n`;

test.each([
  `decorateAll((service, key) => key === Log ? undefined : [inject(Log), service]); inject(Mail);`,
  `decorateAll((service) => [inject(Log), service]); inject(Mail); //! error CIRCULAR_DEPENDENCY Mail > Log > Log`,
  `decorateAll((service) => [inject(Lost), service]); inject(Mail); //! error MISSING_PROVIDER Mail > Lost`,
  `inject(Mail); decorateAll((service) => service); //! error ALREADY_INJECTED Mail`,
  `inject(Config); decorateAll((service) => service); inject(Mail);`,
  `decorate(Lost, (inner) => inner); inject(Mail); //! warning UNUSED_DECORATOR Lost`,
])('%s', async (code) => {
  const files = { 'main.ts': HEAD + code };
  expect((await check(folder(files), 'main.ts')).findings.map(brief)).toEqual(announced(files));
});

test('why shows the decorators, the innermost first', async () => {
  const code = `function cached(inner) { return inner; } decorateAll((service) => service);\ndecorate(Mail, cached); inject(Mail);`;
  expect((await portwire(folder({ 'main.ts': HEAD + code }), ['why', 'Mail', 'main.ts'])).stdout).toContain(
    'Decorated with cached, at main.ts:4\n  Offered to decorateAll, at main.ts:3',
  );
});
