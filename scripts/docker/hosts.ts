// Stands in for a compose network: a network namespace for each service, joined by a bridge in another one.
// None has a route to anything else, and names come from a hosts file alone.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import type { Service } from './compose.ts';
import { type Image, inside } from './image.ts';
import { run, succeeds } from './shell.ts';

interface Container {
  readonly image: Image;
  readonly address: string;
  readonly process: ChildProcess;
}

export class Hosts {
  readonly #folder: string;
  readonly #prefix = `loam-check-${process.pid}`;
  readonly #hub = `${this.#prefix}-hub`;
  readonly #containers = new Map<string, Container>();
  readonly #namespaces = new Set<string>();
  #addresses = 0;

  constructor(folder: string) {
    this.#folder = folder;
    fs.mkdirSync(folder, { recursive: true });
    this.#addNamespace(this.#hub);
    run(['ip', '-n', this.#hub, 'link', 'add', 'hub', 'up', 'type', 'bridge']);
  }

  log(name: string): string {
    return fs.readFileSync(path.join(this.#folder, `${name}.log`), 'utf8');
  }

  /** At a new address each time, as a container that is made anew. Its named volumes last. */
  start({ name, command, volumes }: Service, image: Image): void {
    const namespace = `${this.#prefix}-${name}`;
    const address = `10.77.0.${++this.#addresses}`;
    const link = `link${this.#addresses}`;
    this.#addNamespace(namespace);
    run([
      'ip',
      '-n',
      this.#hub,
      'link',
      'add',
      link,
      'type',
      'veth',
      'peer',
      'name',
      'eth0',
      'netns',
      namespace,
    ]);
    run(['ip', '-n', this.#hub, 'link', 'set', link, 'master', 'hub', 'up']);
    run(['ip', '-n', namespace, 'address', 'add', `${address}/24`, 'dev', 'eth0']);
    for (const device of ['lo', 'eth0']) run(['ip', '-n', namespace, 'link', 'set', device, 'up']);
    const mounts = volumes.map((mount) =>
      path.isAbsolute(mount.source)
        ? mount
        : { ...mount, source: this.#volume(mount.source, path.join(image.root, mount.target)) },
    );
    const log = fs.openSync(path.join(this.#folder, `${name}.log`), 'a');
    const args = ['netns', 'exec', namespace, ...inside(image, [...image.entrypoint, ...command], mounts)];
    this.#containers.set(name, {
      image,
      address,
      process: spawn('ip', args, { stdio: ['ignore', log, log] }),
    });
    fs.closeSync(log);
    this.#writeHosts();
  }

  /** The command line that runs `command` in that service's container. */
  exec(name: string, command: readonly string[]): string[] {
    const container = this.#containers.get(name);
    if (!container) throw new Error(`${name} is not running`);
    return ['ip', 'netns', 'exec', `${this.#prefix}-${name}`, ...inside(container.image, command)];
  }

  /** Gives its exit code. */
  async stop(name: string, signal: NodeJS.Signals): Promise<number | null | undefined> {
    const child = this.#containers.get(name)?.process;
    if (child?.kill(signal)) await once(child, 'exit');
    this.#containers.delete(name);
    this.#writeHosts();
    this.#removeNamespace(`${this.#prefix}-${name}`);
    return child?.exitCode;
  }

  async close(): Promise<void> {
    for (const name of this.#containers.keys()) await this.stop(name, 'SIGKILL');
    for (const namespace of this.#namespaces) this.#removeNamespace(namespace);
  }

  /** Docker fills a new volume from the image, owner included. */
  #volume(name: string, inImage: string): string {
    const volume = path.join(this.#folder, `${name}.volume`);
    if (!fs.existsSync(volume)) run(['cp', '-a', inImage, volume]);
    return volume;
  }

  #writeHosts(): void {
    const lines = [...this.#containers].map(([name, { address }]) => `${address} ${name}\n`);
    for (const { image } of this.#containers.values()) {
      fs.writeFileSync(path.join(image.root, 'etc/hosts'), `127.0.0.1 localhost\n${lines.join('')}`);
    }
  }

  #addNamespace(name: string): void {
    run(['ip', 'netns', 'add', name]);
    this.#namespaces.add(name);
  }

  #removeNamespace(name: string): void {
    if (this.#namespaces.delete(name)) succeeds(['ip', 'netns', 'delete', name]);
  }
}
