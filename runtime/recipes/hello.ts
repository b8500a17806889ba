import { call, declarePallet, ensureSigned, print } from '../frame/index.ts';

const { log, implement } = declarePallet('Hello');

export const Hello = implement({
  calls: {
    sayHello: call({
      index: 0,
      weight: 10_000_000n,
      run(origin) {
        const who = ensureSigned(origin);
        print('Hello from the runtime'); // with -lruntime=debug
        log.info('Greeted by', who); // under runtime::hello
        log.target('greetings').debug('One more'); // with -lgreetings=debug
      },
    }),
  },
});
