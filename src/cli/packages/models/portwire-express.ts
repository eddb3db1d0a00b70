declare const createOwnToken, opaque, openScope;
const enter = (next) => openScope(next, 'request', 'request');
export const requestScope = (options) => {
  opaque(options);
  openScope();
  return (request, response, next) => enter(next);
};
export const CurrentRequest = createOwnToken('CurrentRequest', { useFactory: opaque, lifetime: 'scoped' });
