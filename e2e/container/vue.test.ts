import { reactive } from '@vue/reactivity';
import { inject, register } from 'portwire';
import { token } from '../support';

test("a token is the same key behind Vue's deep proxy", () => {
  const Port = token('Port');
  const deep = reactive({ Port }).Port;
  register(new Proxy(Port, {}), { useFactory: () => ({}) });
  expect(inject(deep)).toBe(inject(Port));
  expect(deep.symbol).toBe(Port.symbol);
});
