// The other end of a session, played by the npm package. It prints what it gets, a line each.
// Usage: node peer.js server HEX...  |  node peer.js client PORT PASSWORD HEX...
const { Client, Server } = require('soupbintcp');

const [role, ...rest] = process.argv.slice(2);
const host = '127.0.0.1';
const say = (...words) => console.log(JSON.stringify(words));

if (role === 'server') {
  const server = new Server({ host, port: 0 }, () => say('port', server.address().port));
  server.on('session', (session) => {
    session.on('login', (login) => {
      say('login', login);
      session.accept({ session: 'NODE', sequenceNumber: login.requestedSequenceNumber });
    });
    session.on('message', (payload) => {
      say('message', payload.toString('hex'));
      session.send(Buffer.from(rest.shift(), 'hex'));
    });
    session.on('logout', () => say('logout'));
    session.on('end', () => server.close());
  });
} else {
  const [port, password, ...requests] = rest;
  const client = new Client({ host, port: Number(port) }, () =>
    client.login({ username: 'node', password, requestedSession: '', requestedSequenceNumber: 1 }));
  client.on('accept', (reply) => {
    say('accept', reply);
    requests.forEach((hex) => client.send(Buffer.from(hex, 'hex')));
  });
  client.on('reject', (reply) => say('reject', reply));
  client.on('message', (payload) => say('message', payload.toString('hex')));
  client.on('ending', () => say('ending'));
}
