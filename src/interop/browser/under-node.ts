// A browser has neither environment variables nor a list of loaded modules. A minifier drops the calls of an empty function.
export const DEBUG_HINT = '';
export function callSite(): void {
  // Unknown.
}
export function isInOtherTsyringe(): void {
  // Unknown.
}
