// Preloaded into a gateway: prints every token that reaches it, in a request or an upgrade.
const { writeSync } = require('node:fs');
const { Server } = require('node:http');

const { emit } = Server.prototype;
Server.prototype.emit = function (name, request, ...rest) {
  if (name === 'request' || name === 'upgrade') {
    const token = request.headers.authorization ?? /token=(.*)/.exec(request.url)?.[1];
    if (token) writeSync(1, `token: ${token}\n`);
  }
  return emit.call(this, name, request, ...rest);
};
