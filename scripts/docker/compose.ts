// Reads a compose file through Compose itself, which needs no engine for that.
import { parse } from 'yaml';
import { z } from 'zod';
import type { Mount } from './image.ts';
import { run, succeeds } from './shell.ts';

// The standalone Compose prints ports and volumes as text, and the Docker plugin as objects.
const Port = z.union([
  z.string().transform((text) => text.split(':')[0]),
  z.object({ host_ip: z.string().optional() }).transform((port) => port.host_ip),
]);
const Volume = z.union([
  z.string().transform((text): Mount => {
    const [source = '', target = '', mode] = text.split(':');
    return { source, target, readOnly: mode === 'ro' };
  }),
  z
    .object({ source: z.string(), target: z.string(), read_only: z.boolean().default(false) })
    .transform(({ read_only: readOnly, ...paths }): Mount => ({ ...paths, readOnly })),
]);
/** Compose prints a literal `$` doubled, as it was written. */
const Words = z.array(z.string().transform((word) => word.replaceAll('$$', '$')));
const Service = z.object({
  command: Words.default([]),
  /** The host address of each published port. */
  ports: z.array(Port).default([]),
  volumes: z.array(Volume).default([]),
  profiles: z.array(z.string()).default([]),
  healthcheck: z.object({ test: Words }).optional(),
});
export type Service = z.output<typeof Service> & { readonly name: string };

export function readCompose(folder: string): Service[] {
  const compose = [['docker', 'compose'], ['docker-compose']].find((command) =>
    succeeds([...command, 'version', '--short']),
  );
  if (!compose) throw new Error('Compose is not installed. On Debian: apt-get install docker-compose');
  const resolved = parse(run([...compose, '--profile', 'monitoring', 'config'], { cwd: folder }));
  const { services } = z.object({ services: z.record(z.string(), Service) }).parse(resolved);
  return Object.entries(services).map(([name, service]) => ({ name, ...service }));
}
