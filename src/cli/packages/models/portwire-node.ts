declare const lose;
export const discoverModules = async () => lose();
