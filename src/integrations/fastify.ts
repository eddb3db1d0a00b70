import type { FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import { createInjectionToken, type Token } from 'portwire';
import { RequestLife, type RequestScopeOptions } from './request-life.js';

export type { RequestScopeOptions };

/** The Fastify request that is being served. */
export const CurrentRequest: Token<FastifyRequest> = createInjectionToken<FastifyRequest>('CurrentRequest', {
  fromScope: true,
  suppliedBy: 'requestScope() from portwire/fastify',
});

/** A plugin that gives each request a scope named `request`. Await its registration before you add routes. */
export function requestScope(options: RequestScopeOptions = {}): FastifyPluginCallback {
  const requests = new WeakMap<FastifyRequest, { life: RequestLife; answered: () => void }>();

  const plugin: FastifyPluginCallback = (app, _options, registered) => {
    app.addHook('onRequest', (request, reply, next) => {
      const life = new RequestLife(options);
      requests.set(request, { life, answered: life.follow(request.raw, reply.raw) });
      life.enter(CurrentRequest, request, next);
    });

    app.addHook('onRoute', (route) => {
      const { handler } = route;
      route.handler = function (request, reply) {
        const known = requests.get(request);
        if (!known) return handler.call(this, request, reply);
        const answersLater = watchThen(reply);
        // Fastify goes on to send any other value, and that ends the response.
        return known.life.during(handler.call(this, request, reply), (value) => {
          if (value !== undefined) return;
          if (!answersLater()) known.answered();
          else if (!reply.sent && parseInt(app.version) < 5) holdUntilAnswer(known.life, reply);
        });
      };
    });

    // After an abort Fastify destroys a stream, and never ends the response.
    app.addHook('onSend', (request, _reply, payload, next) => {
      const known = requests.get(request);
      const stream = payload as Partial<NodeJS.ReadableStream> | null | undefined;
      if (known && stream?.pipe) stream.once?.('close', known.answered);
      next();
    });
    registered();
  };
  // The hooks are for the instance that registers the plugin, not for a context of the plugin's own.
  return Object.assign(plugin, { [Symbol.for('skip-override')]: true });
}

/** A handler that returns `reply` will answer from a callback, though Fastify 5.0 resolves it when the client aborts. */
function watchThen(reply: FastifyReply): () => boolean {
  const then = reply.then.bind(reply);
  let awaited = false;
  reply.then = (...callbacks) => {
    awaited = true;
    then(...callbacks);
  };
  return () => awaited;
}

/** Fastify 4 ends the response of a client that has left by itself, with no payload. The handler's own answer is still to come. */
function holdUntilAnswer(life: RequestLife, reply: FastifyReply): void {
  const release = life.hold();
  const send = reply.send.bind(reply);
  reply.send = (payload) => {
    if (payload !== undefined) release();
    return send(payload);
  };
}
