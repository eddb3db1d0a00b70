import { join } from 'node:path';
import { edit } from '../process';
import { exec, ROOT } from '../support';
import { resultWith, runWith } from './support';

const HEAD = `import { setTimeout } from 'node:timers/promises';
  import { Controller, Get, Inject, Module } from '@nestjs/common';
  import { NestFactory } from '@nestjs/core';
  import { Test } from '@nestjs/testing';
  import { createInjectionToken, inject, observe, reset, stop, stopSignal } from 'portwire';
  import { CurrentRequest } from 'portwire/express';
  import { override } from 'portwire/testing';
  import { Greet, Names } from './core';
  import { CoreModule } from './core.module';
  const log = [];
  const Session = createInjectionToken('Session', {
    lifetime: 'scoped',
    useFactory: () => ({ url: inject(CurrentRequest).originalUrl }),
    onStop: (_, { failed }) => log.push('session failed: ' + failed),
  });
  let duringRequest = async () => {};
  @Controller() class Greetings {
    constructor(@Inject(Greet) private greet: Greet) {}
    @Get() async get() { await duringRequest(); return this.greet.run() + ' at ' + inject(Session).url; }
  }
  @Module({ imports: [CoreModule], controllers: [Greetings] }) class AppModule {}
  const get = async (app, path = '/') => (await fetch((await app.getUrl()) + path, { headers: { connection: 'close' } })).text();
  const print = () => console.log(JSON.stringify(log));`;

const LISTEN = `const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
  await app.listen(0, '127.0.0.1');`;
const NOTE_STOP = `override(Names, { useAsyncFactory: async () => ['cook'], onStop: () => log.push('disconnect') });`;

test('a controller gets a started use case, and each request its scope, with no warning', async () => {
  const { stdout, stderr } = await runWith(
    'nestjs.md',
    `${HEAD} ${LISTEN}
    const answers = await Promise.all([get(app, '/?a'), get(app, '/?b')]);
    await app.close();
    console.log(JSON.stringify(answers));`,
  );
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual(['Hello, cook at /?a', 'Hello, cook at /?b']);
});

test('routes under a global prefix have their scope too, as do those that it excludes', async () => {
  const program = `${HEAD} @Controller() class More {
      @Get('a/b') deep() { return inject(Session).url; }
      @Get('outside') outside() { return inject(Session).url; }
    }
    @Module({ imports: [AppModule], controllers: [More] }) class Root {}
    const app = await NestFactory.create(Root, { logger: ['error', 'warn'] });
    await app.setGlobalPrefix('api', { exclude: ['outside'] }).listen(0, '127.0.0.1');
    const answers = [await get(app, '/api'), await get(app, '/api/a/b'), await get(app, '/outside')];
    await app.close();
    console.log(JSON.stringify(answers));`;
  expect(await resultWith('nestjs.md', program)).toEqual(['Hello, cook at /api', '/api/a/b', '/outside']);
});

test('the stop waits for a controller that works on after its response', async () => {
  const program = `${HEAD} ${NOTE_STOP} ${LISTEN}
    duringRequest = async () => {
      inject(Session);
      inject(CurrentRequest).res.end();
      while (!stopSignal().aborted) await setTimeout(1);
      await setTimeout(1);
      log.push(inject(Session).url);
    };
    app.useLogger(false);
    await get(app); await app.close(); print();`;
  expect(await resultWith('nestjs.md', program)).toEqual(['/', 'session failed: false', 'disconnect']);
});

describe('a request that is under way when Nest closes', () => {
  const closing = (setUp) => `${HEAD} ${NOTE_STOP} ${setUp} ${LISTEN}
    let arrive;
    const closed = new Promise((resolve) => (arrive = resolve)).then(() => app.close());
    duringRequest = async () => {
      arrive();
      while (app.getHttpServer().listening && !stopSignal().aborted) await setTimeout(1);
      log.push('stop has begun: ' + stopSignal().aborted);
    };
    await get(app); await closed; print();`;

  test('finishes before the stop begins', async () => {
    expect(await resultWith('nestjs.md', closing(''))).toEqual([
      'stop has begun: false',
      'session failed: false',
      'disconnect',
    ]);
  });

  test('would not with onModuleDestroy', async () => {
    const log = await resultWith('nestjs.md', closing('CoreModule.prototype.onModuleDestroy = () => stop();'));
    expect(log).toContain('stop has begun: true');
  });
});

test("on SIGTERM, the core outlasts the shutdown hooks of Nest's other modules", async () => {
  const program = `${HEAD} ${NOTE_STOP}
    @Module({}) class Deep { onApplicationShutdown() { log.push(inject(Greet).run()); } }
    @Module({ imports: [Deep] }) class Feature {}
    @Module({ imports: [Feature, CoreModule] }) class Root {}
    observe(print, ['app:stopped']);
    const app = await NestFactory.create(Root, { logger: false });
    await app.enableShutdownHooks().listen(0, '127.0.0.1');
    process.kill(process.pid, 'SIGTERM');`;
  expect(JSON.parse((await runWith('nestjs.md', program)).stdout)).toEqual(['Hello, cook', 'disconnect']);
});

test("a controller's error does not fail the request's scope", async () => {
  const program = `${HEAD} ${LISTEN} app.useLogger(false);
    duringRequest = async () => { inject(Session); throw new Error(); };
    await get(app); await app.close(); print();`;
  expect(await resultWith('nestjs.md', program)).toEqual(['session failed: false']);
});

test("an inject in a field of Nest's class can come before the start", async () => {
  const program = `${HEAD} class Early { greet = inject(Greet); }
    await Test.createTestingModule({ imports: [CoreModule], providers: [Early] }).compile().catch((error) => log.push(error.code));
    print();`;
  expect(await resultWith('nestjs.md', program)).toEqual([expect.stringMatching(/NOT_STARTED|MISSING_PROVIDER/)]);
});

test('each testing module has its own fakes and request scopes, and overrideProvider does not reach the core', async () => {
  const program = `${HEAD} const answers = [];
    for (const name of ['first', 'second', undefined]) {
      reset();
      if (name) override(Names, { useValue: [name] });
      const builder = Test.createTestingModule({ imports: [AppModule] }).overrideProvider(Names).useValue(['ignored']);
      const app = (await builder.compile()).createNestApplication();
      await app.listen(0, '127.0.0.1');
      answers.push(await get(app));
      await app.close();
    }
    console.log(JSON.stringify(answers));`;
  expect(await resultWith('nestjs.md', program)).toEqual([
    'Hello, first at /',
    'Hello, second at /',
    'Hello, cook at /',
  ]);
});

test('the strict check passes, and finds an adapter that is left out', async () => {
  const { cwd } = await runWith('nestjs.md', `${HEAD} ${LISTEN} await app.close();`);
  const check = () =>
    exec(process.execPath, [join(ROOT, 'dist/cli/main.js'), 'check', '--strict', 'program.ts'], { cwd });
  expect(await check()).toMatchObject({ code: 0 });

  edit(cwd, 'core.ts', 'register(Names', '// register(Names');
  expect(await check()).toMatchObject({ code: 1, stdout: expect.stringContaining('No provider for Names') });
});

test('Nest closes although a keep-alive client goes on sending requests', async () => {
  const program = `import { Agent, get as request } from 'node:http'; ${HEAD} ${NOTE_STOP} ${LISTEN}
    const [url, agent] = [await app.getUrl(), new Agent({ keepAlive: true })];
    const send = () => new Promise((resolve) => request(url, { agent }, (response) => response.resume().on('end', () => resolve(true))).on('error', () => resolve(false)));
    let closed;
    duringRequest = () => ((closed ??= app.close()), setTimeout(5));
    let sent = 0;
    while (sent < 200 && (await send())) sent++;
    agent.destroy(); await closed;
    console.log(JSON.stringify(sent < 200));`;
  expect(await resultWith('nestjs.md', program)).toBe(true);
});
