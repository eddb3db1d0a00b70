import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { until } from './support';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as any;
  await once(server.close(), 'close');
  return port;
}

/** A program that keeps running. `log()` lists what it has printed as `LOG text;`, but not where an error quotes the source. */
export function launch(command, args, { cwd, env = {} }) {
  const child = spawn(command, args, {
    cwd,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, ...env },
  });
  const exited = once(child, 'close');
  const program = {
    child,
    exited,
    printed: '',
    log: () => [...program.printed.matchAll(/(?<!['`])LOG (.*?);/g)].map(([, text]) => text),
    waitFor: (condition) =>
      until(condition).catch((error) => Promise.reject(new Error(`${error.message}\n${program.printed}`))),
    /** Also ends the processes that it has started. */
    async kill() {
      try {
        process.kill(-child.pid, 'SIGKILL');
      } catch {
        // It has ended already.
      }
      await exited;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (program.printed += chunk));
  return program;
}

/** Saves a file with one text replaced, in one write: a watcher must not see it empty. */
export function edit(cwd, file, from, to) {
  const text = readFileSync(join(cwd, file), 'utf8');
  expect(text).toContain(from);
  writeFileSync(join(cwd, file), text.replace(from, to).padEnd(text.length), { flag: 'r+' });
}
