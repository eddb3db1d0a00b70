import type { HonoRequest, MiddlewareHandler } from 'hono';
import { bindScope, createInjectionToken, type Token } from 'portwire';
import { RequestLife, type RequestScopeOptions } from './request-life.js';

export type { RequestScopeOptions };

/** The Hono request that is being served: `c.req`. */
export const CurrentRequest: Token<HonoRequest> = createInjectionToken<HonoRequest>('CurrentRequest', {
  fromScope: true,
  suppliedBy: 'requestScope() from portwire/hono',
});

/** Middleware that gives each request a scope named `request`. Use it before anything that injects. */
export function requestScope(options: RequestScopeOptions = {}): MiddlewareHandler {
  return async (context, next) => {
    const life = new RequestLife(options);
    const handled = life.hold();
    const { signal } = context.req.raw;
    signal.addEventListener('abort', life.abort.bind(life));
    if (signal.aborted) life.abort();
    try {
      await life.enter(CurrentRequest, context.req, () => {
        const follow = bindScope(followBody);
        return next().then(() => {
          if (!context.finalized || !context.res.body) return;
          const { body, status, statusText, headers } = context.res;
          const followed = follow(body, life);
          // Nobody will read or cancel the body of an answer to HEAD.
          if (context.req.method === 'HEAD') life.abort();
          // Hono would merge the headers of the response that is replaced.
          context.res = undefined;
          context.res = new Response(followed, { status, statusText, headers });
        });
      });
    } finally {
      handled();
    }
  };
}

/** Holds the scope until the body has ended. It reads a little ahead, so a body that is complete ends unread. */
function followBody(body: ReadableStream<Uint8Array>, life: RequestLife): ReadableStream<Uint8Array> {
  const ended = life.hold();
  const reader = body.getReader();
  let cancelled = false;
  const source = {
    pull: bindScope(async (controller: ReadableStreamDefaultController<Uint8Array>) => {
      const { done, value } = await reader.read().catch((error: unknown) => {
        ended();
        throw error;
      });
      if (cancelled) return;
      if (done) {
        controller.close();
        ended();
      } else controller.enqueue(value);
    }),
    // Whoever writes the stream may go on for a while, and nothing tells when it is done.
    cancel: bindScope((reason: unknown) => {
      cancelled = true;
      life.abort();
      return reader.cancel(reason);
    }),
  };
  return new ReadableStream<Uint8Array>(source, { highWaterMark: 2 });
}
