/** Reflect's functions from before polyfill.ts loads its polyfill, if they include another. */
export const earlierReflect: PropertyDescriptorMap | undefined =
  'getMetadata' in Reflect ? Object.getOwnPropertyDescriptors(Reflect) : undefined;
