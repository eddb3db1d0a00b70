import { register } from 'portwire';
export declare const override;
declare const forget, opaque;
export const isolate = async (fn) => {
  forget();
  const result = await fn();
  forget();
  return result;
};
export const stubMissing = (make) => register(opaque, { useFactory: make });
