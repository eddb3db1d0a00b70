import { folder } from '../support';
import { monorepo } from './monorepo';
import { brief, check, portwire } from './support';

const ENTRIES = ['apps/api/src/handlers/*.ts', 'apps/web/src/main.tsx'];
const WIRING = 'libs/infrastructure/src/wiring.ts';
const changed = (file, from, to) => ({ ...monorepo, [file]: monorepo[file].replace(from, to) });
const withoutOrders = changed(WIRING, 'register(Orders, { useClass: DynamoOrders });', '');

test('a sound monorepo has no findings, even under --strict', async () => {
  const { code, findings, checked } = await check(folder(monorepo), ...ENTRIES, '--strict');
  expect(code).toBe(0);
  expect(findings).toEqual([]);
  expect(checked).toHaveLength(27);
});

test('an entry with no tsconfig.json above it gets the aliases of the base', async () => {
  const cwd = folder({ ...withoutOrders, 'scripts/list.ts': monorepo['apps/api/src/handlers/list-0.ts'] });
  expect((await check(cwd, 'scripts/list.ts')).findings.map(brief)).toContain(
    'libs/domain/src/use-cases.ts:4 error MISSING_PROVIDER Orders',
  );
});

test('a fault that many entries share is printed once, with those entries', async () => {
  const cwd = folder(withoutOrders);
  const { code, findings } = await check(cwd, ...ENTRIES);
  expect(code).toBe(1);
  expect(findings.map((finding) => [brief(finding), finding.entries.length])).toEqual([
    ['apps/web/src/main.tsx:6 error MISSING_PROVIDER Orders', 1],
    ['libs/domain/src/use-cases.ts:4 error MISSING_PROVIDER Orders', 24],
  ]);
  expect((await portwire(cwd, ['check', 'apps/api/src/handlers/list-{1,2}.ts'])).stdout).toContain(
    [
      'libs/domain/src/use-cases.ts:4:64 error MISSING_PROVIDER',
      '  No provider for Orders.',
      '    ListOrders -> Orders',
      '  Register it in your composition root, or give the token a default provider.',
      '  In apps/api/src/handlers/list-1.ts, apps/api/src/handlers/list-2.ts',
    ].join('\n'),
  );
});

const DISPATCH = 'apps/api/src/handlers/dispatch.ts';
const LIST = 'apps/api/src/handlers/list-0.ts';
const ADAPTERS = 'libs/infrastructure/src/adapters';

test.each([
  [
    'a port of a class from a lookup table',
    changed(WIRING, 'register(Payments, { useFactory: createStripe });', ''),
    ['libs/domain/src/use-cases.ts:8 error MISSING_PROVIDER Payments'],
  ],
  [
    "an adapter's own port",
    changed('libs/domain/src/ports.ts', "fromEnv('TABLE_NAME')", "createInjectionToken('Table')"),
    [`${ADAPTERS}/real/index.ts:4 error MISSING_PROVIDER Orders > Table`],
  ],
  [
    'a handler that is built before the wiring',
    changed(LIST, /(registerProd\w+\(\);)\n(.*)/, '$2\n$1'),
    ['libs/domain/src/use-cases.ts:4 error MISSING_PROVIDER Orders'],
  ],
  [
    'wiring that runs twice',
    changed(DISPATCH, /registerProd\w+\(\);/, '$&$&'),
    [
      '5 error ALREADY_REGISTERED Orders',
      '6 error ALREADY_REGISTERED Mailer',
      '7 error ALREADY_REGISTERED Payments',
    ].map((rest) => `${WIRING}:${rest}`),
  ],
  [
    'a cycle',
    changed(
      `${ADAPTERS}/real/index.ts`,
      /Logger, TableName \}([^]*)inject\(TableName\)/,
      'Logger, Orders }$1inject(Orders)',
    ),
    [`${ADAPTERS}/real/index.ts:4 error CIRCULAR_DEPENDENCY Orders > Orders`],
  ],
  [
    'a captive',
    changed('libs/domain/src/ports.ts', '{ useFactory() {', "{ lifetime: 'scoped', useFactory() {"),
    [`${ADAPTERS}/real/index.ts:4 error CAPTIVE_DEPENDENCY Orders > TABLE_NAME`],
  ],
  [
    'a fake in production',
    changed(WIRING, /createStripe,([^]*)useFactory: createStripe/, 'FakePayments,$1useClass: FakePayments'),
    [`${WIRING}:7 error TEST_ONLY_ADAPTER Payments`],
  ],
  [
    'the test wiring in production',
    changed(LIST, /Production/g, 'Test'),
    [
      `${ADAPTERS}/fakes/index.ts:3 error MISSING_PROVIDER Orders > FakeOrders > Seed`,
      `${ADAPTERS}/fakes/index.ts:5 error TEST_ONLY_ADAPTER Orders > FakeOrders`,
    ],
  ],
  [
    'a registration that no entry injects',
    changed(DISPATCH, 'notify: useCases.Notify,', ''),
    [`${WIRING}:6 warning UNUSED_REGISTRATION Mailer`],
  ],
])('it finds %s', async (_, files, expected) => {
  expect((await check(folder(files), ...ENTRIES)).findings.map(brief)).toEqual(expected);
});

test.each([
  ['a byte-order mark', (text) => `\uFEFF${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
])('files with %s give the same findings at the same places', async (_, save) => {
  const saved = Object.entries<any>(withoutOrders).map(([name, content]) => [
    name,
    save(typeof content === 'string' ? content : JSON.stringify(content)),
  ]);
  const [plain, other] = await Promise.all(
    [withoutOrders, Object.fromEntries(saved)].map((files) => check(folder(files), ...ENTRIES)),
  );
  expect(other).toEqual(plain);
});
