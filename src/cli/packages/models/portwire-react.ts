declare const openScope;
openScope();
export { inject as useInject } from 'portwire';
