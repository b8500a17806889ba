// Follows the Dockerfile without Docker. This machine's programs and Node stand in for the base image.
import fs from 'node:fs';
import path from 'node:path';
import { run } from './shell.ts';

const SYSTEM_FOLDERS = ['bin', 'sbin', 'lib', 'lib64', 'usr/bin', 'usr/sbin', 'usr/lib', 'usr/lib64', 'dev'];
const PATH = '/usr/local/bin:/usr/bin:/bin';

export interface Image {
  readonly root: string;
  user: string;
  workdir: string;
  entrypoint: string[];
  readonly env: string[];
}

export interface Mount {
  readonly source: string;
  readonly target: string;
  readonly readOnly: boolean;
}

/** The users are those of the official Node images. */
export function baseImage(root: string): Image {
  for (const folder of ['etc', 'proc', 'tmp', 'usr/local/bin'])
    fs.mkdirSync(path.join(root, folder), { recursive: true });
  fs.chmodSync(path.join(root, 'tmp'), 0o1777);
  fs.writeFileSync(
    path.join(root, 'etc/passwd'),
    'root:x:0:0::/:/bin/sh\nnode:x:1000:1000::/tmp:/bin/sh\nnobody:x:65534:65534::/:/bin/sh\n',
  );
  fs.writeFileSync(path.join(root, 'etc/group'), 'root:x:0:\nnode:x:1000:\nnobody:x:65534:\n');
  fs.writeFileSync(path.join(root, 'etc/nsswitch.conf'), 'passwd: files\ngroup: files\nhosts: files\n');
  return { root, user: 'root', workdir: '/', entrypoint: [], env: [] };
}

/** Each mount is three arguments. They last only as long as the command, in a mount namespace of its own. */
const MOUNT_AND_RUN = `set -e
  while [ "$1" != -- ]; do mount --bind -o "$3" "$1" "$2"; shift 3; done
  shift; exec "$@"`;

/** The command line that runs `command` inside the image, as its user. */
export function inside(image: Image, command: readonly string[], mounts: readonly Mount[] = []): string[] {
  const system: Mount[] = [
    ...SYSTEM_FOLDERS.map((folder) => `/${folder}`)
      .concat('/proc')
      .filter((folder) => fs.existsSync(folder))
      .map((folder) => ({ source: folder, target: folder, readOnly: true })),
    { source: process.execPath, target: '/usr/local/bin/node', readOnly: true },
  ];
  const binds = [...system, ...mounts].flatMap(({ source, target, readOnly }) => {
    const point = path.join(image.root, target);
    const isFolder = fs.statSync(source).isDirectory();
    fs.mkdirSync(isFolder ? point : path.dirname(point), { recursive: true });
    if (!isFolder && !fs.existsSync(point)) fs.writeFileSync(point, '');
    return [source, point, readOnly ? 'ro' : 'rw'];
  });
  return [
    ...['unshare', '--mount', 'sh', '-c', MOUNT_AND_RUN, 'sh', ...binds, '--'],
    ...['chroot', `--userspec=${image.user}:${image.user}`, image.root],
    ...['/usr/bin/env', '-i', '-C', image.workdir, `PATH=${PATH}`, ...image.env, ...command],
  ];
}

/** Understands the one form that ours has: everything is left out but the names listed. */
function contextNames(context: string): string[] {
  const [all, ...kept] =
    fs.readFileSync(path.join(context, '.dockerignore'), 'utf8').match(/^[^#\n].*/gm) ?? [];
  if (all !== '*' || !kept.every((line) => /^![\w.-]+$/.test(line)))
    throw new Error('.dockerignore has a form that this script cannot follow');
  return kept.map((line) => line.slice(1));
}

function copy(
  words: readonly string[],
  context: string,
  stages: ReadonlyMap<string, Image>,
  into: Image,
): void {
  const from = /^--from=(.+)/.exec(words[0] ?? '')?.[1];
  const base = from === undefined ? context : stages.get(from)?.root;
  if (base === undefined) throw new Error(`There is no stage ${from}`);
  const destination = path.join(into.root, path.resolve(into.workdir, words.at(-1) ?? ''));
  const allowed = contextNames(context);
  for (const source of words.slice(from ? 1 : 0, -1)) {
    if (!from && source !== '.' && !allowed.includes(source))
      throw new Error(`.dockerignore leaves out ${source}`);
    const isFolder = fs.statSync(path.join(base, source)).isDirectory();
    const names = source === '.' ? allowed : [isFolder ? `${source}/.` : source];
    fs.mkdirSync(destination, { recursive: true });
    run(['cp', '-a', ...names.map((name) => `${base}/${name}`), destination]);
  }
}

/** A named stage runs on this machine, in its own folder, because npm needs this machine's settings. */
export function buildImage(context: string, folder: string, onStep: (step: string) => void): Image {
  const text = fs.readFileSync(path.join(context, 'Dockerfile'), 'utf8');
  const stages = new Map<string, Image>();
  let image: Image | undefined;
  for (const step of text.replace(/\\\n\s*/g, '').match(/^[A-Z].*/gm) ?? []) {
    onStep(step);
    const [instruction, ...words] = step.split(' ');
    const rest = words.join(' ');
    if (instruction === 'FROM') {
      image = baseImage(path.join(folder, words[2] ?? 'final'));
      if (words[2]) stages.set(words[2], image);
    } else if (!image) throw new Error('The Dockerfile must begin with FROM');
    else if (instruction === 'WORKDIR') {
      image.workdir = rest;
      fs.mkdirSync(path.join(image.root, rest), { recursive: true });
    } else if (instruction === 'COPY') copy(words, context, stages, image);
    else if (instruction === 'RUN') {
      const shell = ['sh', '-c', rest];
      if ([...stages.values()].includes(image)) run(shell, { cwd: path.join(image.root, image.workdir) });
      else run(inside(image, shell));
    } else if (instruction === 'USER') image.user = rest;
    else if (instruction === 'ENV') image.env.push(rest);
    else if (instruction === 'ENTRYPOINT') image.entrypoint = JSON.parse(rest);
    else if (instruction !== 'EXPOSE') throw new Error(`This script cannot follow ${instruction}`);
  }
  if (!image) throw new Error('The Dockerfile is empty');
  return image;
}
