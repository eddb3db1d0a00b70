// Serves the request workload from one Fastify route on loopback, and sends its port to the parent process.
import { diContainerClassic, fastifyAwilixPlugin } from '@fastify/awilix';
import { asClass, asValue } from 'awilix';
import Fastify from 'fastify';
import { inject, registerInScope } from 'portwire';
import { requestScope } from 'portwire/fastify';
import { prepare } from './libraries/portwire.mjs';
import { SHAPES, withClasses } from './shapes.mjs';

const app = Fastify();
const built = withClasses(SHAPES.request);
const userOf = (request) => ({ id: request.headers['x-user'] });
let last;

async function answer(useCase) {
  last = useCase.connection;
  await null;
  return { user: useCase.repository.connection.user.id };
}

const WIRINGS = {
  'by-hand'() {
    const [s0, s1, s2, s3] = built.slice(0, 4).map(({ type }) => new type());
    const [Connection, Repository, UseCase] = built.slice(4).map(({ type }) => type);
    app.get('/', async (request) => {
      const connection = new Connection(userOf(request), s0);
      try {
        return await answer(new UseCase(new Repository(connection, s1), connection, s2, s3));
      } finally {
        connection[Symbol.dispose]();
      }
    });
  },
  async portwire() {
    const { keys, wire, serve } = prepare(SHAPES.request, 'fields');
    wire();
    await serve();
    await app.register(requestScope());
    app.get('/', async (request) => {
      registerInScope(keys.user, { useValue: userOf(request) });
      return await answer(inject(keys.useCase));
    });
  },
  async '@fastify/awilix'() {
    await app.register(fastifyAwilixPlugin, { injectionMode: 'CLASSIC' });
    for (const { name, type, lifetime, isDisposable } of built) {
      const dispose = isDisposable ? (it) => it[Symbol.dispose]() : undefined;
      diContainerClassic.register(name, asClass(type, { lifetime: lifetime.toUpperCase(), dispose }));
    }
    app.get('/', async (request) => {
      request.diScope.register('user', asValue(userOf(request)));
      return await answer(request.diScope.resolve('useCase'));
    });
  },
};

await WIRINGS[process.argv[2]]();
await app.listen({ host: '127.0.0.1', port: 0 });
process.on('message', () => process.send({ isDisposed: last.isOpen === false }));
process.on('disconnect', () => process.exit());
process.send(app.server.address().port);
