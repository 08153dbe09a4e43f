// @ts-check
// The baseline: echoes onoff's edges to serialport. With a third argument it also serves as the gateway's libraries do.
const { Gpio } = require('onoff');
const { SerialPort } = require('serialport');

const [pin, path = '', withNetwork] = process.argv.slice(2);
const port = new SerialPort({ path, baudRate: 250000 });
let onEdge = () => {};
new Gpio(Number(pin), 'in', 'both').watch((_, level) => {
  port.write(Buffer.of(level));
  onEdge();
});

if (withNetwork) {
  const app = require('fastify').fastify();
  const io = new (require('socket.io').Server)(app.server);
  let edges = 0;
  // About as many events as the gateway's changes of cadence.
  onEdge = () => void (++edges % 4 || io.emit('cadence', { cadence: edges }));
  app.get('/api/main/cadence', () => ({ cadence: edges, level: 0 }));
  void app.listen({ host: '127.0.0.1', port: 0 }).then((url) => console.log(`is at ${url}`));
}
