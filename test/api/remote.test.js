import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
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

t.test('guests cannot take the last places for requests, and an answer frees one', async (t) => {
  const asked = [];
  const port = Object.assign(new EventEmitter(), { postMessage: (message) => asked.push(message) });
  const controller = new RemoteController(port);
  controller.listen(t.fail);
  const refusals = new Set();
  const takenOf = (count, role) => {
    const before = asked.length;
    for (let i = 0; i < count; i++) controller.run('get_stepsize', {}, role).catch(({ code }) => refusals.add(code));
    return asked.length - before;
  };
  t.strictSame([takenOf(600, 'guest'), takenOf(1, 'stranger'), takenOf(100, 'trusted')], [512, 0, 64]);
  port.emit('message', { kind: 'result', id: asked[0].id });
  t.strictSame([takenOf(2, 'guest'), takenOf(2, 'trusted')], [0, 1]);
  await setImmediate();
  t.strictSame([...refusals], ['too_many']);
});
