// Tells the calls of Express, Hono and Fastify from those of other packages.
import { ts } from 'ts-morph';
import { callFastify, loadPlugins, registerPlugin } from './fastify.js';
import type { Frame } from '../../interpreter/frame.js';
import type { Router } from '../../model/model.js';
import { callExpressOrHono, createApp, mayAddLayers, noteServed } from './routers.js';
import { type Opaque, unknown, type Value } from '../../interpreter/values/values.js';

const MAKES_APP = /^(?:(express)(?:\.default)?(?:\.Router)?|(hono)\.Hono|(fastify)(?:\.default|\.fastify)?)$/;
const SERVES = /^((node:)?https?(\.default)?\.createServer|(@hono\/node-server|Bun|Deno)\.serve)$/;
const GIVES_ITSELF =
  /^(set([A-Z]\w+)?|(dis|en)able|engine|param|on(Error)?|notFound|decorate\w*|add(Hook|Schema)|withTypeProvider|register|ready|after)$/;

/** Gives nothing for a call that is to be read as that of any package. */
export function callFramework(callee: Opaque, args: readonly Value[], frame: Frame): Value | undefined {
  const { name, owner, unread } = callee;
  const [first, options = unknown()] = args;
  const framework = MAKES_APP.exec(name)?.slice(1).find(Boolean) as Router['framework'] | undefined;
  if (framework) {
    for (const argument of args) frame.run.escape(argument, frame, 'passed');
    return createApp(framework, callee, frame);
  }
  if (!frame.isInScope && SERVES.test(name)) args.forEach(noteServed);
  if (name === 'register' && unread && first?.kind === 'function') return registerPlugin(callee, first, options, frame);
  // Plugins load only after the code that does not wait for them.
  if (owner?.router && /^(listen|inject)$/.test(name) && !isDropped(frame.site)) loadPlugins([owner], frame, true);
  if (!mayAddLayers(owner, frame)) return undefined;
  if (!frame.isInScope && (name === 'listen' || (/^(request|inject)$/.test(name) && frame.mode === 'eager')))
    noteServed(owner);
  return (owner.router.framework === 'fastify' ? callFastify : callExpressOrHono)(owner, name, args, frame);
}

/** The application, if this is a method of it that can be chained. */
export function chainedApp({ name, owner }: Opaque): Value | undefined {
  return owner?.router && GIVES_ITSELF.test(name) ? owner : undefined;
}

function isDropped(call: ts.Node): boolean {
  return !ts.isSourceFile(call) && (ts.isExpressionStatement(call.parent) || ts.isVoidExpression(call.parent));
}
