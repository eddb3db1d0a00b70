// A browser has neither environment variables nor a list of loaded modules.
export const DEBUG_HINT = '';
export const callSite = (): undefined => undefined;
export const isInOtherTsyringe = (): boolean => false;
