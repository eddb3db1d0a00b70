import { script } from '../support';

test.each([
  ['is unhandled', `() => Promise.reject('boom')`, 'boom'],
  ['of an async function is unhandled', `async () => { await null; throw 'boom'; }`, 'boom'],
  ['is unhandled behind a wrapper', `(...args) => (async () => { await null; throw 'boom'; })(...args)`, 'boom'],
  [
    'is unhandled after a query builder',
    `() => (async () => { await { then: (go) => go() }; throw 'boom'; })()`,
    'boom',
  ],
  ['is unhandled after a promise', `() => (async () => { await late(); })()`, 'boom'],
  ['that goes to next is handled', `(_, __, next) => { const work = late(); work.catch(next); return work; }`, ''],
  ['that is answered is handled', `(_, to) => { const work = late(); work.catch(() => to.end()); return work; }`, ''],
  [
    'at the end of a chain is handled',
    `(_, __, next) => { const work = late(); work.then(String).catch(next); return work; }`,
    '',
  ],
  ['of an older promise is left to its owner', `() => older`, ''],
])('under Express 4, as without requestScope(), a rejection %s', async (_, handler, expected) => {
  const printed = await script(`
    import express from 'express4';
    import { requestScope } from 'portwire/express';
    process.on('unhandledRejection', (error) => console.log(error));
    const late = () => new Promise((_, reject) => setTimeout(reject, 10, 'boom'));
    const older = Promise.reject('boom');
    older.catch(String);
    const app = express().use(requestScope());
    app.get('/', (_, __, next) => (setTimeout(process.exit, 200), next()), ${handler});
    app.use((_error, _request, response, _next) => response.end());
    const server = app.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port));`);
  expect(printed).toBe(expected);
});

test("under Express 4, a method that the application has put in place of the Layer's catches a rejection", async () => {
  const printed = await script(`
    import express from 'express4';
    import Layer from 'express4/lib/router/layer.js';
    import { requestScope } from 'portwire/express';
    Layer.prototype.handle_request = async function (request, response, next) {
      try { await this.handle(request, response, next); } catch (error) { next(error); }
    };
    const app = express().set('env', 'test').use(requestScope()).get('/', async () => { await null; throw 'boom'; });
    const server = app.listen(0, '127.0.0.1', async () => {
      console.log((await fetch('http://127.0.0.1:' + server.address().port)).status);
      server.close().closeAllConnections();
    });`);
  expect(printed).toBe('500');
});
