import { activityOf } from '../../src/async/activity';
import { createContainer } from '../../src/container/model';
import { move, State } from '../../src/container/service-state';

test('a move that neither table has fails before it does harm', () => {
  const [record, activity] = [{ state: State.Stopped }, activityOf(createContainer())];
  expect(() => move(record, State.Stopping)).toThrow('portwire bug: state');
  expect(() => activity.enter('stopping')).toThrow('portwire bug: phase open to stopping');
  expect(record.state).toBe(State.Stopped);
  expect(activity.phase).toBe('open');
});
