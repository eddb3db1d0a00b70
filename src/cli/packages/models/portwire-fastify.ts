declare const createOwnToken, opaque, openScope;
const enter = (next) => openScope(next, 'request', 'request');
export const requestScope = (options) => {
  opaque(options);
  openScope();
  return Object.assign((app) => app.addHook('onRequest', (request, reply, next) => enter(next)), { isShared: true });
};
export const CurrentRequest = createOwnToken('CurrentRequest', { useFactory: opaque, lifetime: 'scoped' });
