import { script } from '../support';

test('under Express 4 a rejection is still unhandled', async () => {
  const printed = await script(`
    import express from 'express4';
    import { requestScope } from 'portwire/express';
    process.on('unhandledRejection', (error) => (console.log(error), process.exit()));
    const app = express().use(requestScope()).get('/', () => Promise.reject('boom'));
    const server = app.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port));`);
  expect(printed).toBe('boom');
});
