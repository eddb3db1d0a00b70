// The rule on the hexagon's layers. Findings are announced with //!.
import { folder } from '../support';
import { announced, brief, check, portwire } from './support';

const LAYERS = { core: ['core/**'], adapters: ['adapters/**'] };
const project = (core, layers: any = LAYERS) => ({
  'package.json': { portwire: { layers } },
  'core/ports.ts': `import { createInjectionToken } from 'portwire'; export const Orders = createInjectionToken('Orders');`,
  'core/list.ts': `import { createInjectionToken, inject } from 'portwire'; import { Orders } from './ports';
    import * as all from '../barrel'; import { connect, Pool, quote, SqlOrders, TABLE } from '../barrel';
    ${core}`,
  'barrel.ts': `export * from './adapters/sql';`,
  'adapters/sql.ts': `import { createInjectionToken, inject } from 'portwire';
    export const Pool = createInjectionToken('Pool', { useValue: 1 });
    export class SqlOrders { pool = inject(Pool); static open() { return new SqlOrders(); } }
    export const connect = () => ({ find: () => 1 });
    export const shared = new SqlOrders(); export class Refused extends Error {}
    export const TABLE = 'orders';
    export function quote(text) { if (!text) throw new Error('Empty.'); return '[' + text + ']'; }`,
  'main.ts': `import { register } from 'portwire'; import { SqlOrders } from './adapters/sql';
    import { List } from './core/list'; import { Orders } from './core/ports';
    register(SqlOrders, { useClass: SqlOrders }); register(Orders, { useExisting: SqlOrders }); new List();`,
});
const faultsIn = async (files) =>
  (await check(folder(files), 'main.ts')).findings.filter(({ severity }) => severity !== 'warning');

test.each([
  'export class List { orders = inject(Orders); }',
  'export class List { orders: SqlOrders = inject(Orders); name = quote(TABLE); }',
  'export class List { orders = inject(SqlOrders); } //! error LAYER_VIOLATION SqlOrders',
  'export class List { run() { return inject(all.Pool); } } //! error LAYER_VIOLATION Pool',
  'export class List { orders = new SqlOrders(); } //! error LAYER_VIOLATION',
  'export class List { constructor(orders = new all.SqlOrders()) {} } //! error LAYER_VIOLATION',
  'export class List { orders = SqlOrders.open(); } //! error LAYER_VIOLATION',
  'export class List extends SqlOrders {} //! error LAYER_VIOLATION',
  'export class List { constructor(orders = all.shared) {} } //! error LAYER_VIOLATION',
  `export class List {} createInjectionToken('Other', { useFactory: () => all.shared }); //! error LAYER_VIOLATION`,
  'export class List { run(table = TABLE) { throw new all.Refused(); } }',
  'export class List { orders = connect(); } //! error LAYER_VIOLATION',
  `export class List {} createInjectionToken('Other', { useClass: SqlOrders }); //! error LAYER_VIOLATION`,
  `export class List {} createInjectionToken('Other', { useFactory: () => new SqlOrders() }); //! error LAYER_VIOLATION`,
  `export class List {} inject(createInjectionToken('Other', { useExisting: Pool })); //! error LAYER_VIOLATION`,
  '// portwire-ignore LAYER_VIOLATION: it moves next\nexport class List { orders = inject(SqlOrders); }',
])('%s', async (core) => {
  const files = project(core);
  expect((await faultsIn(files)).map(brief)).toEqual(announced(files));
});

test.each(['inject(SqlOrders)', 'new SqlOrders()'])('the remedy for %s names the port', async (code) => {
  expect(await faultsIn(project(`export class List { orders = ${code}; }`))).toMatchObject([
    { remedy: 'Inject the port Orders in its place.' },
  ]);
});

test('with no layers, the core may use an adapter', async () => {
  expect(
    await faultsIn({ ...project('export class List { orders = inject(SqlOrders); }'), 'package.json': {} }),
  ).toEqual([]);
});

test('a file that both lists match is an adapter', async () => {
  const files = project('export class List { orders = inject(SqlOrders); }', { ...LAYERS, core: ['*/**'] });
  expect(await faultsIn(files)).toMatchObject([{ file: 'core/list.ts' }]);
});

test.each([
  [{ core: ['core/**'] }, 'portwire.layers must be {'],
  [{ ...LAYERS, ports: [] }, 'portwire.layers must be {'],
  [{ ...LAYERS, core: 'core/**' }, 'portwire.layers.core must be a list of patterns.'],
  [{ ...LAYERS, adapters: ['adaptors/**'] }, 'No file matches the adapters pattern adaptors/**.'],
])('the layers %j are refused', async (layers, message) => {
  expect(await portwire(folder(project('export class List {}', layers)), ['check', 'main.ts'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
