// @ts-check
// The baseline: echoes onoff's edges to serialport. Given an address, it also serves as the gateway's libraries do.
const { Gpio } = require('onoff');
const { SerialPort } = require('serialport');

const [pin, path = '', host, httpPort = 0] = process.argv.slice(2);
const port = new SerialPort({ path, baudRate: 250000 });
let onEdge = () => {};
new Gpio(Number(pin), 'in', 'both').watch((_, level) => {
  port.write(Buffer.of(level));
  onEdge();
});

// As in the gateway, the first edge does not wait for the network's libraries.
if (host) setTimeout(serve, 250);

function serve() {
  const app = require('fastify').fastify();
  const io = new (require('socket.io').Server)(app.server);
  let edges = 0;
  // About as many events as the gateway's changes of cadence.
  onEdge = () => void (++edges % 4 || io.emit('cadence', { cadence: edges }));
  app.get('/api/main/cadence', () => ({ cadence: edges, level: 0 }));
  app.get('/api/health', () => ({ edges }));
  // Stand-ins for the page, whose script is about this large.
  const script = Buffer.alloc(50_000);
  app.get('/page.js', () => script);
  app.get('/*', () => ({}));
  void app.listen({ host, port: Number(httpPort) }).then((url) => console.log(`is at ${url}`));
}
