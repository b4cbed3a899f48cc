// A real etcd on loopback, for one test.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { Etcd3 } from 'etcd3';
import { afterTest, project, until } from '../support/project.js';

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Makes a self-signed certificate, which is its own authority and serves both ends. */
export function certificate() {
  const { root, at } = project();
  const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /O=test
    -addext subjectAltName=DNS:localhost,IP:127.0.0.1 -keyout key.pem -out cert.pem`;
  execFileSync('openssl', args.split(/\s+/), { cwd: root, stdio: 'pipe' });
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => fs.readFileSync(at(name), 'utf8'));
  return { at, tls: { ca: cert, cert, key } };
}

/** An etcd that is not started yet. With a certificate it speaks TLS, and asks its clients for theirs. */
export async function etcdServer(secure) {
  const { at } = project();
  const [port, sidePort, peerPort] = [await freePort(), await freePort(), await freePort()];
  const peer = `http://127.0.0.1:${peerPort}`;
  const hostAt = (number) => (secure ? `https://localhost:${number}` : `http://127.0.0.1:${number}`);
  let child, current;
  const server = {
    host: hostAt(port),
    /** With `aside`, it listens on another port, out of the services' sight. */
    async start({ aside = false } = {}) {
      current = hostAt(aside ? sidePort : port);
      const client = current.replace('localhost', '127.0.0.1');
      const flags = {
        'data-dir': at('data'),
        'listen-client-urls': client,
        'advertise-client-urls': client,
        'listen-peer-urls': peer,
        'initial-advertise-peer-urls': peer,
        'initial-cluster': `default=${peer}`,
        'heartbeat-interval': 20,
        'election-timeout': 100,
        'bcrypt-cost': 4,
        ...(secure && {
          'cert-file': secure.at('cert.pem'),
          'key-file': secure.at('key.pem'),
          'trusted-ca-file': secure.at('cert.pem'),
          'client-cert-auth': true,
        }),
      };
      const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
      child = spawn('etcd', args, { env: { PATH: process.env.PATH }, stdio: ['ignore', 'ignore', 'pipe'] });
      let log = '';
      child.stderr.on('data', (chunk) => (log += chunk));
      await once(child, 'spawn');
      await until(() => /serving (insecure )?client (requests|traffic)/.test(log));
    },
    async stop() {
      if (child?.kill('SIGKILL')) await once(child, 'exit');
      child = undefined;
    },
    wipe: () => fs.rmSync(at('data'), { recursive: true }),
    /** Does something with a client of its own. */
    async admin(work, auth) {
      const [cert, key] = [secure?.tls.cert, secure?.tls.key].map((pem) => pem && Buffer.from(pem));
      const credentials = secure && { rootCertificate: cert, certChain: cert, privateKey: key };
      const client = new Etcd3({
        hosts: current,
        credentials,
        auth,
        grpcOptions: { 'grpc.use_local_subchannel_pool': 1 },
      });
      try {
        return await work(client);
      } finally {
        client.close();
      }
    },
    put: (key, value, auth) => server.admin((client) => client.put(key).value(value).exec(), auth),
  };
  afterTest(server.stop);
  return server;
}
