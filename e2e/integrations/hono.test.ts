import { script } from '../support';

// In a process of its own, since the adapter replaces the global Response.
test.each([true, false])('no response changes, with overrideGlobalObjects: %p', async (overrideGlobalObjects) => {
  const printed = await script(`
    import { once } from 'node:events';
    import http from 'node:http';
    import { serve } from '@hono/node-server';
    import { Hono } from 'hono';
    import { cors } from 'hono/cors';
    import { stream, streamSSE, streamText } from 'hono/streaming';
    import { requestScope } from 'portwire/hono';
    const bytes = (text) => new TextEncoder().encode(text);
    const slowly = async (out) => { await out.write('a'); await out.sleep(20); await out.write('b'); };
    const handlers = [
      (c) => c.json({ a: 1 }), (c) => c.text('é'), (c) => c.html(Promise.resolve('<p>')), (c) => c.body(bytes('abc')),
      (c) => c.body(null, 204), (c) => c.redirect('/there'), (c) => c.text(''), (c) => c.notFound(),
      (c) => (c.header('set-cookie', 'a=1', { append: true }), c.header('set-cookie', 'b=2', { append: true }), c.text('x')),
      () => new Response('text', { status: 201 }), () => new Response(''), () => Response.json([1]),
      () => new Response(new Blob(['blob'])), () => new Response(new URLSearchParams('a=1')),
      () => new Response(ReadableStream.from([bytes('one')])),
      () => new Response(ReadableStream.from([bytes('a'), bytes('b')]), { headers: { 'content-length': '2' } }),
      (c) => stream(c, slowly), (c) => streamText(c, (out) => out.write('a')), (c) => streamSSE(c, slowly),
    ];
    const late = async (c, next) => { await next(); c.header('x-late', '1'); };
    for (const first of [(_, next) => next(), requestScope({ grace: 1 })]) {
      const app = new Hono().use(first).use('/cors/*', cors()).use('/late/*', late).get('/:kind/:i', (c) => handlers[c.req.param('i')](c));
      const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: ${overrideGlobalObjects} });
      await once(server, 'listening');
      const answers = {};
      for (const method of ['GET', 'HEAD']) for (const kind of ['plain', 'cors', 'late']) for (const i in handlers) {
        const path = '/' + kind + '/' + i;
        const [response] = await once(http.request({ host: '127.0.0.1', port: server.address().port, path, method }).end(), 'response');
        answers[method + path] = [response.statusCode, { ...response.headers, date: 0 }, (await response.toArray()).join('')];
      }
      console.log(JSON.stringify(answers));
      server.close();
    }`);
  const [without, withScope] = printed.split('\n').map((line) => JSON.parse(line));
  expect(without['GET/plain/0'][1]['content-length']).toBe('7');
  expect(withScope).toEqual(without);
});
