import { AccountId, call, declarePallet, ensureSigned, hashers, scale, stored } from '../frame/index.ts';

// The path is the type's name in clients.
const Point = scale.named('structs::Point', scale.struct({ x: scale.i32, y: scale.i32 }));
const Route = scale.named(
  'structs::Route',
  scale.struct({ start: Point, stops: scale.boundedVec(Point, 8), lengthInMetres: scale.option(scale.u64) }),
);
export type Route = scale.Infer<typeof Route>;

const { storage, events, implement } = declarePallet('Structs', {
  storage: { routes: stored.map(hashers.blake2_128Concat(AccountId), Route).orError('NoRoute') },
  events: { RouteSet: { fields: { who: AccountId, route: Route } } },
  errors: { NoRoute: 'The account has no route.' },
});

export const Structs = implement({
  calls: {
    setRoute: call({
      index: 0,
      args: { route: Route },
      weight: 15_000_000n,
      run(origin, { route }) {
        const who = ensureSigned(origin);
        storage.routes.insert(who, route);
        events.RouteSet({ who, route });
      },
    }),
    moveStart: call({
      index: 1,
      args: { start: Point },
      weight: 15_000_000n,
      run(origin, { start }) {
        storage.routes.mutate(ensureSigned(origin), (route) => ({ ...route, start }));
      },
    }),
  },
});
