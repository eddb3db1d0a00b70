export { isolate, type IsolateOptions } from './isolate.js';
export { override } from './override.js';
export { type ContractCase, type PortContract, portContract } from './port-contract.js';
export { stubMissing } from './stub-missing.js';
