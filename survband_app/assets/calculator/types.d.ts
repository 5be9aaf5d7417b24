// For the type checker only: this file is not in the page. docs/formula.md explains the formula.

interface Formula {
  covariates: Variable[];
  most_gaps: number;
  features: { covariate: number; values: number[] }[];
  stand_ins: number[][];
  times: number[];
  floor: number[];
  least_survival: number[];
  causes: Model[];
  treatment: { covariate: number; voids: Void[] } | null;
  critical: { band: number; one_time: number; benefit: number; benefit_one_time: number };
  flags: string[];
  page: Page;
}
interface Variable {
  name: string | number;
  kind: "number" | "category" | "ordered";
  is_date: boolean;
  knots: number[];
  levels: (string | number | boolean)[];
  complete: boolean;
  other: number | null;
  gap: number | null;
  weight: number;
  until: number[];
}
interface Model {
  code: number;
  terms: { features: number[]; risk: number; by_risk: number[] }[];
  risk_knots: number[];
  periods: { shape: number[]; centre: number[] }[];
  coefficients: { term: number; shape: number; value: number; errors: number[] }[];
  period: number[];
  hazard: number[];
  cohort_hazard: number[];
  noise: number[];
  doubt: number;
}
type Void = { arm: number; conditions: { features: number[]; slopes: number[]; above: number }[] };

interface Page {
  fields: Field[];
  rules: Rule[];
  groups: number[][];
  states: State[];
  competing: boolean;
  cause: Cause;
  well: string;
  treatment: {
    arms: NamedArm[];
    published: Published | null;
    reference: string;
    warnings: string[];
  } | null;
  times: Moment[];
  finer_times: Moment[];
  usual_time: number;
  end: Moment;
  starts: Moment[];
  last_start: number;
  has_one_start: boolean;
  start_beyond: string;
  by_age: boolean;
  age_title: string;
  units: Unit[];
  gain_units: { name: string; length: number; from: number }[];
  axis: { length: number; title: string };
  flags: Record<string, string>;
  cautions: string[];
  caveats: string[];
  words: Record<string, string>;
}
interface Field {
  place: number;
  name: string;
  heading: string;
  unit: string;
  about: string;
  usual: string;
  gap: string;
  levels: { code: number; text: string; with_unit: string }[];
  has_buttons: boolean;
  range: { floor: number; least: number; most: number; ceiling: number; texts: string[] } | null;
  hints: Hint[];
}
type Condition = {
  place: number;
  among?: number[];
  above?: number;
  up_to?: number;
  above_place?: number;
};
type Rule = { when: Condition[]; stops: boolean; firm: boolean };
type Hint = { when: Condition; text: string; code?: number };
type Moment = { time: number; name: string };
type Unit = { name: string; length: number; one: string; many: string };
type NamedArm = { name: string; short: string; code: number; colour: string | null };
type Published = { ratios: number[]; cause: Cause };
interface State {
  cause: Cause;
  title: string;
  phrase: string;
  singular: string;
  without: string;
  changes: string[];
  colour: string;
}

/** A number, or a level's position with −1 for another; null if not recorded; or not entered. */
type Value = number | null | undefined;
/** An event's code; null for any event. */
type Cause = number | null;
/** A number for each filling. */
type Column = Float64Array;
/** By row and time: the estimate, the band's two limits, and the two for one time. */
type Band = number[][];

/** By feature. One that is known has no spread. */
type Fillings = { size: number; means: number[]; spread: (Column | null)[] };
type Subject = {
  places: number[];
  fillings: Fillings;
  known: number;
  until: number;
  flags: Set<string>;
  isUnasked: boolean;
};
type Step = { periods: number[]; before: number[]; after: number[] };
type Risks = { terms: Column[]; rates: Column[] };
type Course = {
  weights: Column;
  reach: number;
  survival: Column[];
  chance: Column[];
  level: number[];
};
type Pull = { moved: Column; own: Column };
/** By edge; the errors by cause first. */
type Curve = {
  level: number[];
  count: number[];
  doubt: number[];
  errors: Column[][];
};
/** Each time's place among the edges; null until the start. */
type Clock = { start: number; times: number[]; places: (number | null)[]; steps: Step[] };
type Effect = { factors: number[][]; multiples: Band; apart: number[]; ratios: number[] | null };
interface Outlook {
  values: Value[];
  subject: Subject;
  risks: Risks[];
  level: (cause: Cause) => number[];
  curve: (cause: Cause) => Curve;
  levels: (cause: Cause) => Band;
  band: (cause: Cause) => Band;
  until: number;
}
type Arm = NamedArm & { outlook: Outlook; benefit: ((cause: Cause) => Band) | null };
type Clash = { places: number[]; stops: boolean; rule: Rule | null };
interface Asked {
  values: Value[];
  confirmed: Set<string>;
  time: Moment | null;
  start: Moment | null;
  cause: Cause;
  display: number;
}
interface Sheet {
  asked: Asked;
  start: Moment;
  moments: Moment[];
  at: Moment;
  clock: Clock;
  state: State;
  values: Value[];
  filled: Map<number, number[]>;
  clashes: Clash[];
  stops: Clash[];
  isStartBeyond: boolean;
  isStopped: boolean;
  isEmpty: boolean;
  outlook: Outlook;
  everyone: Outlook;
  arms: Arm[];
}
type Readout = { estimate: number; lower: number; upper: number };
type Count = { state: State; estimate: number; count: number };
type Share = Readout & Count;
type Gain = { points: number; lower: number; upper: number; exact: Readout };
type Reason = { points: number; places: number[]; isRest: boolean };
type Trace = { name: string; colour: string; band: Band; until: number; kind?: string };
type Icons = { count: number; colour: string; isSure: boolean };
type Change = (changes: Partial<Asked>) => void;
type Update = (sheet: Sheet) => void;
type Attributes = Record<string, string | number>;
type Child = Node | string;
