// Opens a built copy of polkadot-js Apps in Chromium, which can reach nothing but loopback.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { chromium } from 'playwright-core';

const TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const places = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    names.map((name) => path.join(folder, name)),
  );
  const found = process.env.LOAM_CHROMIUM ?? places.find((file) => fs.existsSync(file));
  if (!found) throw new Error('Chromium is not on the PATH; name it in LOAM_CHROMIUM');
  return found;
}

async function serveFolder(folder) {
  if (!fs.existsSync(path.join(folder, 'index.html')))
    throw new Error(`${folder} holds no built copy of Apps`);
  const server = http.createServer((request, response) => {
    const { pathname } = new URL(request.url, 'http://127.0.0.1');
    const file = path.join(folder, pathname === '/' ? 'index.html' : pathname);
    fs.readFile(file, (error, body) => {
      response
        .writeHead(error ? 404 : 200, {
          'content-type': TYPES[path.extname(file)] ?? 'application/octet-stream',
        })
        .end(body);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

export async function openApps(folder, nodeUrl) {
  const server = await serveFolder(folder);
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: [
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      '--no-proxy-server',
      '--disable-quic',
      '--disable-gpu',
    ],
  });
  const page = await browser.newPage({
    viewport: { width: 1360, height: 850 },
    locale: 'en-US',
    serviceWorkers: 'block',
  });
  page.setDefaultTimeout(60_000);
  const outside = (url) => url.hostname !== '127.0.0.1';
  await page.route(outside, (route) => route.abort());

  const errors = [];
  page.on('pageerror', (error) => errors.push(error.stack));
  page.on('console', (message) => {
    // Apps asks for a web font, which is refused above.
    const blocked = message.text().startsWith('Failed to load') && outside(new URL(message.location().url));
    const missingType = message.text().includes('Unable to resolve type');
    if ((message.type() === 'error' && !blocked) || missingType) errors.push(message.text());
  });

  const home = `http://127.0.0.1:${server.address().port}/?rpc=${encodeURIComponent(nodeUrl)}`;
  return {
    page,
    errors,
    visit: (route) => page.goto(`${home}#/${route}`),
    async close() {
      await browser.close();
      server.close();
    },
  };
}
