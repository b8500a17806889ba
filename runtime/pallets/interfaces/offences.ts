export interface OffenceDetails {
  readonly offender: Uint8Array;
  readonly reporters: readonly Uint8Array[];
}

export interface OffenceHandler {
  /** Gets every offender of one kind and time slot so far, oldest first. `fraction` is parts per billion. */
  onOffence(offenders: readonly OffenceDetails[], fraction: number, session: number): void;
  /** What `onOffence` would weigh for these offenders, at most. Counts as 0 if left out. */
  weigh?(offenders: readonly Uint8Array[], session: number): bigint;
}

export interface Offence {
  /** 16 ASCII characters. */
  readonly kind: string;
  /** Offences of one kind with equal time slots are one incident, and are judged together. */
  readonly timeSlot: Uint8Array;
  readonly session: number;
  readonly offenders: readonly Uint8Array[];
  /** Parts per billion to slash, given the number of offenders in the incident. */
  slashFraction(offenderCount: number): number;
}

export interface OffenceReporting {
  /** Returns false, having done nothing, if every offender was reported for that incident before. */
  report(offence: Offence, reporters: readonly Uint8Array[]): boolean;
  isKnown(offence: Offence): boolean;
  /** What punishing it would weigh, with the incident's earlier offenders. Counts as 0 if left out. */
  weigh?(offence: Offence): bigint;
}
