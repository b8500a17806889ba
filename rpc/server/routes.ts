import type { Method, MethodGroup, Subscription } from '../method.ts';

export type Route = Method | Subscription | { kind: 'unsubscribe'; of: Subscription; unsafe?: false };

/** Every name that the server answers to: methods, their aliases, and `rpc_methods`, which lists them. */
export function routesOf(groups: readonly MethodGroup[]): ReadonlyMap<string, Route> {
  const routes = new Map<string, Route>();
  const add = (name: string, route: Route) => {
    if (routes.has(name)) throw new Error(`The RPC method ${name} is declared twice`);
    routes.set(name, route);
  };
  for (const [name, route] of groups.flatMap((group) => Object.entries(group))) {
    for (const alias of [name, ...(route.aliases ?? [])]) add(alias, route);
    if (route.kind !== 'subscription') continue;
    for (const alias of route.unsubscribe) add(alias, { kind: 'unsubscribe', of: route });
  }
  add('rpc_methods', { kind: 'method', run: () => ({ methods: [...routes.keys()].sort() }) });
  return routes;
}
