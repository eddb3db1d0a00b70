// A ScopeProvider in an Activity, in each order of hiding, showing and rendering. It runs on jsdom.
import { JSDOM } from 'jsdom';
import { inject, registerInScope, reset } from 'portwire';
import { ScopeProvider, useInject } from 'portwire/react';
import {
  act,
  Activity,
  createElement as h,
  Fragment,
  StrictMode,
  useEffect,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { createRoot, hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { service, sleep, token } from '../../support';

const { window } = new JSDOM('');
Object.assign(globalThis, { window, IS_REACT_ACT_ENVIRONMENT: true });

const Owner = token('Owner', { fromScope: true });
let Socket, open, stale, mounts, element, errors;
beforeEach(() => {
  reset();
  [open, stale, mounts] = [new Set(), [], new Set()];
  element = window.document.createElement('div');
  errors = jest.spyOn(console, 'error');
  Socket = service('Socket', {
    useFactory() {
      const socket = { owner: inject(Owner) };
      open.add(socket);
      return socket;
    },
    lifetime: 'scoped',
    onStop: (socket) => open.delete(socket),
  });
});
afterEach(() => {
  expect(stale).toEqual([]);
  expect(errors).not.toHaveBeenCalled();
});

function Chat() {
  const socket = useInject<any>(Socket);
  const [identity] = useState({});
  const look = () => void (open.has(socket) || stale.push(socket.owner));
  const effect = () => (mounts.add(identity), look(), look);
  useLayoutEffect(effect, [socket]);
  useEffect(effect, [socket]);
  return h('p', null, socket.owner);
}
const pane = (owner, ...inner) =>
  h(ScopeProvider, { register: () => registerInScope(Owner, { useValue: owner }) }, h(Chat), ...inner);
const panes = () => pane('outer', pane('inner'));
const owners = () => [...open].map(({ owner }) => owner).sort();
async function settle(step) {
  await act(async () => void step());
  await act(() => sleep(1));
}

describe.each([
  ['in StrictMode', StrictMode],
  ['without StrictMode', Fragment],
])('%s', (_, Mode) => {
  const page = (mode, children) => h(Mode, null, h(Activity, { mode, children }));

  test.each([
    [
      'the same',
      () =>
        (
          (children) => () =>
            children
        )(panes()),
    ],
    ['new', () => panes],
  ])('with %s elements at each render, it keeps its services and state while hidden', async (_, elements) => {
    const [root, children] = [createRoot(element), elements()];
    for (const mode of ['visible', 'hidden', 'hidden', 'visible', 'visible', 'hidden', 'visible']) {
      await settle(() => root.render(page(mode, children())));
      expect(owners()).toEqual(['inner', 'outer']);
    }
    expect(mounts.size).toBe(2);
    expect(element.querySelector('[style*=none]')).toBeNull();
    await settle(() => root.unmount());
    expect(owners()).toEqual([]);
  });

  test('it can be hidden and shown with no pause between', async () => {
    const [root, children] = [createRoot(element), panes()];
    for (let ticks = 0; ticks < 8; ticks++) {
      await act(async () => {
        for (const mode of ['visible', 'hidden', 'visible']) {
          jest.requireActual('react-dom').flushSync(() => root.render(page(mode, children)));
          for (let i = 0; i < ticks; i++) await null;
        }
      });
      await act(() => sleep(1));
      expect(owners()).toEqual(['inner', 'outer']);
    }
  });

  test("an effect around the provider finds its children's refs when it is shown again", async () => {
    const found = new Set();
    function Form() {
      const ref = useRef(null);
      useLayoutEffect(() => void found.add(ref.current?.tagName), []);
      return h(ScopeProvider, null, h('input', { ref }));
    }
    const [root, form] = [createRoot(element), h(Form)];
    for (const mode of ['visible', 'hidden', 'visible']) await settle(() => root.render(page(mode, form)));
    expect([...found]).toEqual(['INPUT']);
  });

  test('a scope that opens while hidden closes if it is never shown', async () => {
    const root = createRoot(element);
    await settle(() => root.render(page('hidden', panes())));
    expect(owners()).toEqual(['inner', 'outer']);
    await settle(() => root.unmount());
    expect(owners()).toEqual([]);
  });

  test('a hydrated provider stays open while hidden, and closes when it unmounts there', async () => {
    const children = panes();
    element.innerHTML = renderToString(page('visible', children));
    open.clear();
    let root;
    await settle(() => (root = hydrateRoot(element, page('visible', children))));
    for (const mode of ['hidden', 'visible', 'hidden']) {
      await settle(() => root.render(page(mode, children)));
      expect(owners()).toEqual(['inner', 'outer']);
    }
    await settle(() => root.unmount());
    expect(owners()).toEqual([]);
  });
});
