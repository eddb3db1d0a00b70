import { resultWith } from './support';

const HEAD = `import { createServer } from 'node:http';
  import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
  import { createInjectionToken, inject, register, start } from 'portwire';
  import { tracePorts } from './ports'; import { traceStart } from './start';
  const exporter = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  tracePorts(); traceStart();
  const Store = createInjectionToken('Store', { useClass: class {
    #rows = ['bread'];
    get size() { return this.#rows.length; }
    first() { return this.#rows[0]; }
    async load() { await null; return inject(Clock)() + inject(Frozen).get(); }
    check() { throw new Error('sync'); }
    async save() { throw new Error('async'); }
  } });
  const Clock = createInjectionToken('Clock', { useValue: () => 12 });
  const Frozen = createInjectionToken('Frozen', { useValue: Object.freeze({ get: () => 1 }) });
  function print(values) {
    const all = exporter.getFinishedSpans();
    const parentOf = (span) => all.find((other) => other.spanContext().spanId === span.parentSpanContext?.spanId)?.name;
    const spans = all.map((span) => [parentOf(span), span.name].filter(Boolean).join(' > ') + (span.status.code === 2 ? ' failed' : ''));
    console.log(JSON.stringify({ values, spans }));
  }`;

test('each call of a port has a span, sync or async, with its error', async () => {
  const program = `${HEAD} const store = inject(Store);
    const values = [store.size, store.first(), await store.load(), await store.save().catch((error) => error.message)];
    try { store.check(); } catch (error) { values.push(error.message); }
    print(values);`;
  expect(await resultWith('tracing.md', program)).toEqual({
    values: [1, 'bread', 13, 'async', 'sync'],
    spans: ['Store.first', 'Store.load > Clock', 'Store.load', 'Store.save failed', 'Store.check failed'],
  });
});

test('the start is one trace, which a later request does not join', async () => {
  const program = `${HEAD} const server = createServer((_, response) => response.end(inject(Store).first()));
    const Http = createInjectionToken('Http', { useValue: { listen: () => new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)) } });
    register(createInjectionToken('Db'), { useAsyncFactory: async () => 1 });
    await start({ modules: [{ name: 'app', configure() {}, ready: () => inject(Http).listen() }] });
    const answer = await (await fetch('http://127.0.0.1:' + server.address().port)).text();
    server.close(); print([answer]);`;
  expect(await resultWith('tracing.md', program)).toEqual({
    values: ['bread'],
    spans: [
      'start > build Db',
      'start > configure app',
      'start > Http.listen',
      'start > ready app',
      'start',
      'Store.first',
    ],
  });
});

test('a start that fails marks its step and its trace', async () => {
  const program = `${HEAD} await start({ modules: [{ name: 'app', ready: () => Promise.reject(new Error()) }] }).catch(() => print([]));`;
  expect((await resultWith('tracing.md', program)).spans).toEqual(
    expect.arrayContaining(['start > ready app failed', 'start failed']),
  );
});

test('a lazy query, a symbol method, a Map and the members of a function keep working', async () => {
  const program = `${HEAD} let runs = 0;
    class Query extends Promise { then(...args) { runs++; return super.then(...args); } }
    const port = (value) => inject(createInjectionToken('Port', { useValue: value }));
    const query = port(() => new Query(() => {}))();
    const list = port(new (class { #items = [1]; *[Symbol.iterator]() { yield* this.#items; } })());
    const db = port({ User: Object.assign(() => {}, { find: () => 2 }) });
    print([query instanceof Query, runs, ...list, ...port(new Set([3])), db.User.find()]);`;
  expect((await resultWith('tracing.md', program)).values).toEqual([true, 0, 1, 3, 2]);
});

test('a stage that a ready hook starts is a part of the trace', async () => {
  const program = `${HEAD} await start({ modules: [{ name: 'outer', ready: () => start({ modules: [{ name: 'inner', ready() {} }] }) }] }); print([]);`;
  expect((await resultWith('tracing.md', program)).spans).toEqual([
    'start > ready inner',
    'start > start',
    'start > ready outer',
    'start',
  ]);
});
