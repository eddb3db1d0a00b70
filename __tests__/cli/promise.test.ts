// Ordinary correct code passes, and a fault that the checker cannot be sure of gets a note. Findings are announced with //!.
import { folder } from '../support';
import { times } from './large-programs';
import { announced, brief, check, portwire } from './support';

const HEAD = `import { createInjectionToken, defineModule, inject, injectAsync, register, runInScope, start } from 'portwire';
  const Mail = createInjectionToken<any>('Mail');
  const mail = defineModule({ name: 'mail', register: () => register(Mail, { useValue: 1 }) });\n`;
const projectOf = (code) => ({
  'main.ts': HEAD + code,
  'package.json': { dependencies: { commander: '14' } },
  'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
});
const NEST = `import { Module } from '@nestjs/common'; import { NestFactory } from '@nestjs/core';
  @Module({ providers: [{ provide: 'core', useFactory: () => start({ modules: [mail] }) }] }) class App {}`;
const ROUTE = `import express from 'express'; import { requestScope } from 'portwire/express';
  register(Mail, { useFactory: () => 1, lifetime: 'scoped' });
  setInterval(() => runInScope(() => inject(Mail)), 1000);
  const app = express();`;

test.each(
  Object.entries({
    'a start in a span': `import { trace } from '@opentelemetry/api';
      await trace.getTracer('app').startActiveSpan('start', (span) => start({ modules: [mail] }).finally(() => span.end()));
      inject(Mail);`,
    'an inject before that span': `import { trace } from '@opentelemetry/api';
      inject(Mail); //! error MISSING_PROVIDER Mail
      await trace.getTracer('app').startActiveSpan('start', () => start({ modules: [mail] }));`,
    'a start in a hook of commander': `import { Command } from 'commander';
      const program = new Command().hook('preAction', () => start({ modules: [mail] }));
      program.command('send').action(() => inject(Mail));
      await program.parseAsync();`,
    'a start in a factory of NestJS': `${NEST} await NestFactory.create(App); inject(Mail);`,
    'an inject before NestJS has started': `${NEST}
      inject(Mail); //! error MISSING_PROVIDER Mail
      await NestFactory.create(App);`,
    'a start in a context of OpenTelemetry': `import { context } from '@opentelemetry/api';
      await context.with(context.active(), () => start({ modules: [mail] })); inject(Mail);`,
    'a start in the hook of another subcommand': `import { Command, program } from 'commander';
      const other = defineModule({ name: 'other', register: () => register(Mail, { useValue: 2 }) }); //! note UNCERTAIN_REGISTRATION Mail
      program.addCommand(new Command('db').hook('preAction', () => start({ modules: [other] })));
      program.command('send').action(() => inject(Mail));
      await program.parseAsync();`,
    'a factory of NestJS that waits for the start, in a dynamic module': `import { Module } from '@nestjs/common'; import { NestFactory } from '@nestjs/core';
      @Module({}) class Core { static forRoot() { return { module: Core, providers: [{ provide: 'core', useFactory: () => start({ modules: [mail] }) }] }; } }
      @Module({ imports: [Core.forRoot()], providers: [{ provide: Mail, useFactory: () => inject(Mail), inject: ['core'] }] }) class App {}
      await NestFactory.create(App);`,
    'a module of NestJS that is imported on one branch': `${NEST}
      @Module({ imports: process.env.MAIL ? [App] : [] }) class Root {} await NestFactory.create(Root);
      inject(Mail); //! error MISSING_PROVIDER Mail`,
    'a catch that only mentions PortwireError': `export const handler = () => {
      try { return inject(Mail).send(); } //! error MISSING_PROVIDER Mail
      catch (error) { if (error instanceof PortwireError) throw error; } };`,
    'a catch that passes a missing provider on': `try { inject(Mail).send(); } //! error MISSING_PROVIDER Mail
      catch (error) { if (error.code === 'MISSING_PROVIDER') throw error; }`,
    'a try around a function whose name begins with inject': `
      const injectFooter = () => inject(Mail); //! note MISSING_PROVIDER Mail
      try { injectFooter(); } catch {}`,
    'a try for one key, whose provider lacks another': `
      const SignUp = createInjectionToken('SignUp', { useFactory: () => inject(Mail) }); //! note MISSING_PROVIDER SignUp > Mail
      try { inject(SignUp); } catch {}`,
    'a catch for code that runs outside any scope': `const Tx = createInjectionToken('Tx', { useFactory: () => 1, lifetime: 'scoped' });
      try { inject(Tx); } catch (error) { if (error.code !== 'NO_SCOPE') throw error; }`,
    'log fields that a job lacks': `import { injectLogger, loggingModule } from 'portwire/logging';
      const Id = createInjectionToken<string>('Id', { fromScope: true });
      await start({ modules: [loggingModule({ fields: () => ({ id: inject(Id) }) })] });
      await runInScope(() => injectLogger('job').info('ran'));`,
    'a route behind requestScope()': `${ROUTE} app.use(requestScope()).get('/', () => inject(Mail)).listen(80);`,
    'a forgotten requestScope(), beside a job that has a scope': `${ROUTE}
      app.get('/', () => inject(Mail)); //! error NO_SCOPE Mail
      app.listen(80);`,
    'an export that may be a handler': `export const main = async (evt) => {
      register(Mail, { useValue: evt }); //! note UNCERTAIN_REGISTRATION Mail
      inject(Mail); };`,
    'a jump to a label': `outer: for (const key of [Mail]) {
        for (const skipped of [Mail]) if (key === skipped) continue outer; //! note LIMIT_REACHED
        register(key, { useValue: 1 });
      }
      inject(Mail);`,
  }),
)('%s', async (_, code) => {
  const files = projectOf(code);
  const { findings } = await check(folder(files), 'main.ts');
  const faults = findings.filter(({ severity }) => severity !== 'warning');
  expect(faults.map(brief).sort()).toEqual(announced(files));
});

test.each([
  ['inject(Lost);', 1],
  ['const lost = inject(Lost);', 1],
  ['if (process.env.X) await injectAsync(Lost);', 1],
  ['try { inject(Lost).send(); } catch (error) { throw error; }', 1],
  ['inject(Lost); register(Mail, { useFactory: (lost) => lost, deps: [Lost] });', 1],
  ['try { inject(Lost); } catch {}', 0],
  ['if (false) inject(Lost);', 0],
])('a limit does not hide a key that no code of the entry can register: %s', async (use, errors) => {
  const code = `for (let i = 0; i < 1e9; i++) register(createInjectionToken('K'), { useValue: i });
    const Lost = createInjectionToken('Lost');
    function wireForTests() { register(Lost, { useValue: 1 }); }
    ${use} inject(Mail);`;
  const { findings } = await check(folder(projectOf(code)), 'main.ts');
  expect(findings.filter(({ severity }) => severity === 'error').map(brief)).toEqual(
    Array(errors).fill('main.ts:7 error MISSING_PROVIDER Lost'),
  );
  expect(findings.map(({ code }) => code)).toContain('LIMIT_REACHED');
});

test('a cap that leaves something out gives a note', async () => {
  const branches = times(40, (i) => `if (process.env.X === '${i}') register(Mail, { useValue: ${i} });`);
  const { findings } = await check(folder(projectOf(branches)), 'main.ts');
  expect(findings.map(({ message }) => message)).toContain(
    'This entry has too many registrations of one key for all to be checked.',
  );
});

test('why and graph say when they may be incomplete', async () => {
  const cwd = folder(projectOf(`await start({ modules: [mail] }); inject(Mail); await import(process.env.PLUGIN);`));
  expect((await portwire(cwd, ['why', 'Mail', 'main.ts'])).stdout).toContain('There may be more ways');
  expect((await portwire(cwd, ['why', 'Other', 'main.ts'])).stderr).toContain('as far as the code could be followed');
  expect((await portwire(cwd, ['graph', 'main.ts'])).stderr).toContain('may be incomplete');
});

test('env tells what an entry needs from what it only touches', async () => {
  const cwd = folder({
    'settings.ts': `import { createInjectionToken } from 'portwire';
      export const Used = createInjectionToken('Used', { useValue: process.env.USED_DEFAULT });
      export const Idle = createInjectionToken('Idle', { useValue: process.env.IDLE_DEFAULT });
      const base = { host: process.env.USED_PART };
      export const used = { ...base };
      export const idle = { port: Number(process.env.IDLE_CONSTANT) };
      export const { IDLE_PATTERN, USED_PATTERN } = process.env;
      export const client = connect(process.env.USED_ON_IMPORT);`,
    'main.ts': `import { inject } from 'portwire'; import { Used, used, USED_PATTERN } from './settings';
      export const handler = () => [inject(Used), used, USED_PATTERN];`,
  });
  const names = async (...flags) =>
    (await portwire(cwd, ['env', 'main.ts', ...flags])).stdout
      .match(/\b[A-Z]+_\w+ +\w+ \w+/g)
      .map((line) => line.replace(/ +/, ' '));
  const needed = ['USED_DEFAULT', 'USED_ON_IMPORT', 'USED_PART', 'USED_PATTERN'].map((name) => `${name} no fallback`);
  expect(await names()).toEqual(needed);
  expect(await names('--all')).toEqual([
    'IDLE_CONSTANT not used',
    'IDLE_DEFAULT not used',
    'IDLE_PATTERN not used',
    ...needed,
  ]);
});
