import { lifecycleOf } from '../../src/async/lifecycle-state';
import { createContainer } from '../../src/container/model';
import { move, State } from '../../src/container/service-state';

test('a move that neither table has fails before it does harm', () => {
  const [record, lifecycle] = [{ state: State.Stopped }, lifecycleOf(createContainer())];
  expect(() => move(record, State.Stopping)).toThrow('portwire bug: state');
  expect(() => lifecycle.enter('stopping')).toThrow('portwire bug: phase open to stopping');
  expect(record.state).toBe(State.Stopped);
  expect(lifecycle.phase).toBe('open');
});
