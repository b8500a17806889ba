// A node of `loam testnet`: the ordinary command, which also stops when its supervisor is gone, even by kill -9.

function stop(): void {
  if (!process.emit('SIGTERM')) process.exit(1);
}

process.on('disconnect', stop);
if (!process.connected) stop();
await import('./main.ts');

export {};
