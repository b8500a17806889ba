// Loam's runtime with every recipe added. To run it: `loam --dev --runtime runtime/recipes`.
import { ChainlinkFeed, currency, feedOracle, holdCurrency, loamRuntime } from '../pallets/index.ts';
import { AccountMap } from './account-map.ts';
import { Adder } from './adder.ts';
import { BoundedString } from './bounded-string.ts';
import { Enums } from './enums.ts';
import { Club } from './genesis-config.ts';
import { Grid } from './grid.ts';
import { Groups } from './groups.ts';
import { Hashing } from './hashing.ts';
import { Hello } from './hello.ts';
import { EveningList, MorningList } from './instances.ts';
import { KeyMap } from './key-map.ts';
import { LinkedMap } from './linked-map.ts';
import { List } from './list.ts';
import { Profiles } from './migration.ts';
import { Ownable } from './ownable.ts';
import { Pledge } from './pledge.ts';
import { PriceAlarm, priceAlarmListener } from './price-alarm.ts';
import { SingleValue } from './single-value.ts';
import { Structs } from './structs.ts';
import { SwapAndPop } from './swap-and-pop.ts';
import { TipJar } from './tip-jar.ts';
import { Token } from './token.ts';
import { Heartbeat } from './unsigned.ts';

export default loamRuntime.extend({
  version: { specVersion: loamRuntime.version.specVersion + 1 },
  add: [
    Hello.at(50),
    SingleValue.at(51),
    AccountMap.at(52),
    KeyMap.at(53),
    Token.at(54),
    List.at(55),
    SwapAndPop.at(56),
    LinkedMap.at(57),
    Grid.at(58),
    BoundedString.at(59),
    Adder.at(60),
    Ownable.at(61),
    Hashing.at(62),
    Structs.at(63),
    Enums.at(64),
    TipJar.at(65, { currency }),
    Groups.at(66),
    Club.at(67),
    MorningList.at(68),
    EveningList.at(69),
    Heartbeat.at(70),
    Profiles.at(71),
    PriceAlarm.at(72, { oracle: feedOracle }),
    Pledge.at(73, { currency: holdCurrency }),
  ],
  configure: [
    EveningList.with({ parameters: { capacity: 3 } }),
    ChainlinkFeed.with({ needs: { listeners: [priceAlarmListener] } }),
  ],
});
