declare const beforeRequests, openScope, route;
openScope();
export const requestScope = (root, profile) => {
  beforeRequests(() => root.start(profile));
  return route;
};
