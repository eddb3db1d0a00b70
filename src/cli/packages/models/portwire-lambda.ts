declare const beforeRequests, createOwnToken, opaque, openScope;
openScope();
export const LambdaEvent = createOwnToken('LambdaEvent', { useFactory: opaque, lifetime: 'scoped' });
export const LambdaContext = createOwnToken('LambdaContext', { useFactory: opaque, lifetime: 'scoped' });
export const createHandler = (root, profile, handler) => {
  beforeRequests(() => root.start(profile));
  return (event, context, callback) => openScope(() => handler(event, context, callback), 'new', 'request');
};
