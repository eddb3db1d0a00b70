import { defineCompositionRoot, inject, isRegistered, register, reset, runInScope, stop } from 'portwire';
import { isolate } from 'portwire/testing';
import { fail, gate, rejection, service, sleep, token } from '../support';

const Pool = token('Pool');
let log;
beforeEach(async () => {
  await stop();
  reset();
  log = [];
});

/** What one evaluation of a root's file does. */
function evaluate(version, provider = {}, replace = 'file:///root.ts') {
  const open = async () => (log.push(`open ${version}`), version);
  const close = () => sleep(5).then(() => log.push(`close ${version}`));
  const sql = { name: 'sql', register: () => register(Pool, { useAsyncFactory: open, onStop: close, ...provider }) };
  return defineCompositionRoot({ modules: [sql] }).start(undefined, { replace });
}

test('the earlier application has stopped before the next one starts', async () => {
  await evaluate(1);
  await evaluate(2, {}, 'file:///root.ts?t=1700000000000');
  expect(inject(Pool)).toBe(2);
  expect(log).toEqual(['open 1', 'close 1', 'open 2']);
});

test('the first start keeps what was registered before it, and a reload says that it has forgotten that', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  const Early = service('Early', { useValue: 'early' });
  await evaluate(1);
  expect(inject(Early)).toBe('early');
  expect(warn).not.toHaveBeenCalled();
  await evaluate(2);
  expect(isRegistered(Early)).toBe(false);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('has forgotten Early')]]);
});

test('after saves in quick succession the last one runs, and all that was opened before is closed', async () => {
  const outcomes = await Promise.allSettled([1, 2, 3, 4].map((version) => evaluate(version)));
  expect(outcomes[3].status).toBe('fulfilled');
  expect(inject(Pool)).toBe(4);
  expect(log.pop()).toBe('open 4');
  const opened = log.filter((line) => line.startsWith('open'));
  expect(log).toEqual(opened.flatMap((line) => [line, line.replace('open', 'close')]));
});

test('an open scope of the earlier application finishes first', async () => {
  await evaluate(1);
  const work = gate();
  const request = runInScope(() => work.then(() => log.push(`used ${inject(Pool)}`)));
  const second = evaluate(2);
  await sleep(20);
  work.open();
  await Promise.all([request, second]);
  expect(log).toEqual(['open 1', 'used 1', 'close 1', 'open 2']);
});

test('an edit mends a start that failed', async () => {
  await evaluate(1);
  expect((await rejection(evaluate(2, { onStart: fail(new Error('No')) }))).code).toBe('START_FAILED');
  await evaluate(3);
  expect(log).toEqual(['open 1', 'close 1', 'open 2', 'close 2', 'open 3']);
});

test('a stop that fails is reported, and does not keep the next application from starting', async () => {
  const error = jest.spyOn(console, 'error').mockImplementation();
  await evaluate(1, { onStop: fail(new Error('No')) });
  await evaluate(2);
  expect(inject(Pool)).toBe(2);
  expect(error.mock.calls).toMatchObject([[{ code: 'STOP_FAILED' }]]);
});

test('the handle of a replaced application does not stop its successor', async () => {
  const first = await evaluate(1);
  await evaluate(2);
  await first.stop();
  expect(log.at(-1)).toBe('open 2');
  expect(inject(Pool)).toBe(2);
});

test('what a test has wired after its own stop and reset is left alone', async () => {
  await evaluate(1);
  await stop();
  reset();
  const Fake = service('Fake', { useValue: 'fake' });
  await evaluate(2);
  expect(inject(Fake)).toBe('fake');
  expect(log).toEqual(['open 1', 'close 1', 'open 2']);
});

test('a copy of portwire that was replaced by another stays stopped, and serves no default', async () => {
  await evaluate(1);
  let copy;
  jest.isolateModules(() => (copy = jest.requireActual('portwire')));
  await copy.defineCompositionRoot({}).start(undefined, { replace: 'file:///root.ts' });
  expect((await rejection(runInScope(() => inject(token('Mail', { useValue: 'real' }))))).code).toBe('STOPPED');
  await evaluate(2);
  expect(log).toEqual(['open 1', 'close 1', 'open 2']);
});

test('an isolate replaces only its own application', async () => {
  await evaluate('outer');
  await isolate(() => evaluate(1).then(() => evaluate(2)));
  expect(inject(Pool)).toBe('outer');
  expect(log).toEqual(['open outer', 'open 1', 'close 1', 'open 2', 'close 2']);
});

test('a second file cannot replace a part of the container', async () => {
  await evaluate(1);
  const second = defineCompositionRoot({}).start(undefined, { replace: 'file:///other.ts' });
  expect(await rejection(second)).toMatchObject({
    code: 'INVALID_COMPOSITION',
    message: expect.stringContaining('Both file:///root.ts and file:///other.ts'),
  });
  expect(inject(Pool)).toBe(1);
});

test('options in the place of the profile are told where to go', async () => {
  const { message } = await rejection((defineCompositionRoot({}) as any).start({ replace: 'root' }));
  expect(message).toContain('root.start(undefined, options)');
});

test('wrong options are refused before anything is stopped', async () => {
  await evaluate(1);
  const root = defineCompositionRoot({ profiles: { real: [] } }) as any;
  const replace = 'file:///root.ts';
  for (const args of [
    ['real', { replace: true }],
    ['real', { replace, timeout: -1 }],
    ['unknown', { replace }],
  ])
    expect((await rejection(root.start(...args))).name).toBe('PortwireError');
  expect(log).toEqual(['open 1']);
});
