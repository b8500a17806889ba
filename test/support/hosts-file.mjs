// Preloaded into a node, so that it takes names from the JSON file in LOAM_TEST_HOSTS and asks no name server.
import dns from 'node:dns';
import fs from 'node:fs';
import net from 'node:net';

dns.lookup = (name, options, callback = options) => {
  const address = net.isIP(name)
    ? name
    : JSON.parse(fs.readFileSync(process.env.LOAM_TEST_HOSTS, 'utf8'))[name];
  const family = net.isIP(address ?? '');
  const found = options?.all ? [[{ address, family }]] : [address, family];
  const missing = Object.assign(new Error(`getaddrinfo ENOTFOUND ${name}`), { code: 'ENOTFOUND' });
  process.nextTick(() => (address ? callback(null, ...found) : callback(missing)));
};
