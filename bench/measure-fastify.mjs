// Loads one wiring of fastify-server.mjs, run by the given Node, and prints requests a second.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { median } from './report.mjs';

const CONNECTIONS = 32;
const [wiring, execPath] = process.argv.slice(2);
const server = fork(new URL('fastify-server.mjs', import.meta.url), [wiring], { execPath, execArgv: [] });
const [port] = await once(server, 'message');
let answered = 0;
let isOver = false;

// Plain sockets with one request at a time. An HTTP client would cost more than the server.
const clients = Array.from({ length: CONNECTIONS }, (_, user) => {
  const request = Buffer.from(`GET / HTTP/1.1\r\nhost: localhost\r\nx-user: ${user}\r\n\r\n`);
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  socket.write(request);
  socket.on('data', (response) => {
    assert(response.startsWith('HTTP/1.1 200') && response.endsWith(`{"user":"${user}"}`), response);
    answered++;
    if (isOver) socket.end();
    else socket.write(request);
  });
  return once(socket, 'close');
});

await setTimeout(1500);
const samples = [];
for (let i = 0; i < 5; i++) {
  const [before, since] = [answered, performance.now()];
  await setTimeout(300);
  samples.push(((answered - before) * 1000) / (performance.now() - since));
}
isOver = true;
await Promise.all(clients);
server.send('check');
assert.deepEqual((await once(server, 'message'))[0], { isDisposed: true });
server.disconnect();
console.log(median(samples));
