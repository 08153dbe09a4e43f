import { EventEmitter } from 'node:events';
import { RemoteController } from '#gateway/api/thread/remote.js';
import t from '../support/tap.js';

t.test('reads that wait together share an answer, but not across a change or once it has come', async (t) => {
  const asked = [];
  const port = Object.assign(new EventEmitter(), { postMessage: (message) => asked.push(message) });
  const controller = new RemoteController(port);
  controller.listen(t.fail);
  const read = (key) => controller.read(key, 'get_stepsize', {}, 'guest');
  const answerAll = () => asked.splice(0).forEach(({ id }) => port.emit('message', { kind: 'result', id, result: id }));

  const answers = [read('a'), read('a'), read('b'), controller.run('set_stepsize', {}, 'guest'), read('a')];
  answerAll();
  t.strictSame(await Promise.all(answers), [1, 1, 2, 3, 4]);
  const later = read('a');
  answerAll();
  t.equal(await later, 5);
});
