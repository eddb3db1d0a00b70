// The warm path in a process that has run an isolate, a start and a scope, so that AsyncLocalStorage is on.
import { runInScope, start } from 'portwire';
import { isolate } from 'portwire/testing';

await isolate(start);
await start();
await runInScope(String);

export { warm } from './portwire.mjs';
