export const LOAM = 10n ** 12n;

/** The public side of `//Alice` and the rest, written out because deriving them would slow start-up. */
export const DEV_ACCOUNTS = {
  Alice: {
    account: '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY',
    stash: '5GNJqTPyNqANBkUVMN1LPPrxXnFouWXoe2wNSmmEoLctxiZY',
    grandpa: '5FA9nQDVg267DEd8m1ZypXLBnvN7SFxYwV7ndqSYGiN9TTpu',
  },
  Bob: {
    account: '5FHneW46xGXgs5mUiveU4sbTyGBzmstUspZC92UhjJM694ty',
    stash: '5HpG9w8EBLe5XCrbczpwq5TSXvedjrBGCwqxK1iQ7qUsSWFc',
    grandpa: '5GoNkf6WdbxCFnPdAnYYQyCjAKPJgLNxXwPjwTh6DGg6gN3E',
  },
  Charlie: {
    account: '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y',
    stash: '5Ck5SLSHYac6WFt5UZRSsdJjwmpSZq85fd5TRNAdZQVzEAPT',
    grandpa: '5DbKjhNLpqX3zqZdNBc9BGb4fHU1cRBaDhJUskrvkwfraDi6',
  },
  Dave: {
    account: '5DAAnrj7VHTznn2AWBemMuyBwZWs6FNFjdyVXUeYum3PTXFy',
    stash: '5HKPmK9GYtE1PSLsS1qiYU9xQ9Si1NcEhdeCq9sw5bqu4ns8',
    grandpa: '5ECTwv6cZ5nJQPk6tWfaTrEk8YH2L7X1VT4EL5Tx2ikfFwb7',
  },
  Eve: {
    account: '5HGjWAeFDfFCWPsjFQdVV2Msvz2XtMktvgocEZcCj68kUMaw',
    stash: '5FCfAonRZgTFrTd9HREEyeJjDpT397KMzizE6T3DvebLFE7n',
    grandpa: '5Ck2miBfCe1JQ4cY3NDsXyBaD6EcsgiVmEFTWwqNSs25XDEq',
  },
  Ferdie: {
    account: '5CiPPseXPECbkjWCa6MnjNokrgYjMqmKndv2rSnekmSK2DjL',
    stash: '5CRmqmsiNFExV6VbdmPJViVxrWmkaXXvBrSX8oqBT8R9vmWk',
    grandpa: '5E2BmpVFzYGd386XRCZ76cDePMB3sfbZp5ZKGUsrG1m6gomN',
  },
} as const;

/** The validators that `playground` has beside the four with seats. Each is its own stash and BABE key. */
export const WAITING_VALIDATORS = [
  {
    suri: '//Candidate//0',
    stash: '5GRLvjhK5eiPfE5hRv7czcq32uojqa4yvCeAadrXMuSGFydi',
    grandpa: '5HGaioUYArWEnjHPMAY98e8kzkBpJWuRzfbX7ZYqVbB8cqfi',
  },
  {
    suri: '//Candidate//1',
    stash: '5HimC9yh4bv9JxHZJQ31oAzoYEkV7z9vWjVawaE8dRopGYQG',
    grandpa: '5CaPHWsjsTqTqmyHn2fB6vJrqZyfnMV7oVwZYqyfkwBYuZEp',
  },
  {
    suri: '//Candidate//2',
    stash: '5GbhHHvcZzjqdomo6hXUMaoTGX76pfYBPGVXfC2AQyviH9D1',
    grandpa: '5C8JRxirUYCBTVkrw8K6ydmwH83SUpGvdZr5kVvsYp51cdYL',
  },
] as const;
