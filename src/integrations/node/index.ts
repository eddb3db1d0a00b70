export { discoverModules } from './discover-modules.js';
export { stopOnSignals } from './stop-on-signals.js';
