declare const portwireContainer;
export const getTsyringeContainer = portwireContainer;
