import type { TimeWindow } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { fromLocalInput, localTimeZone, toLocalInput } from '../text/local-time.ts';
import { Choice, Field, FieldGroup, FieldPair, Input, Select } from '../ui/field.tsx';
import { Toggles } from '../ui/toggles.tsx';
import { DAY_NAMES } from './rule-words.ts';

type Weekly = NonNullable<TimeWindow['weekly']>;

const DAYS = DAY_NAMES.map((label, index) => ({ value: index + 1, label }));

interface WindowFieldsProps {
  value: TimeWindow;
  onChange: (value: TimeWindow) => void;
}

export function WindowFields({ value, onChange }: WindowFieldsProps): ReactNode {
  const date = (label: string, key: 'from' | 'until'): ReactNode => (
    <Field label={label} name={`match.window.${key}`} optional hint={`In ${localTimeZone()}.`}>
      <Input
        type="datetime-local"
        defaultValue={toLocalInput(value[key])}
        onChange={(event) => onChange({ ...value, [key]: fromLocalInput(event.target.value) })}
      />
    </Field>
  );
  const nights: Weekly = { days: [1, 2, 3, 4, 5], start: '18:00', end: '06:00', timeZone: localTimeZone() };
  return (
    <div className="flex flex-col gap-3 rounded-md border bg-subtle p-3">
      <FieldPair>
        {date('From', 'from')}
        {date('Until', 'until')}
      </FieldPair>
      <Choice
        type="checkbox"
        label="Only at certain hours of the week"
        checked={value.weekly !== undefined}
        onChange={(event) => onChange({ ...value, weekly: event.target.checked ? nights : undefined })}
      />
      {value.weekly && <WeeklyFields weekly={value.weekly} onChange={(weekly) => onChange({ ...value, weekly })} />}
    </div>
  );
}

function WeeklyFields({ weekly, onChange }: { weekly: Weekly; onChange: (weekly: Weekly) => void }): ReactNode {
  const zones = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone'), weekly.timeZone])];
  const time = (label: string, key: 'start' | 'end', hint?: string): ReactNode => (
    <Field label={label} name={`match.window.weekly.${key}`} hint={hint}>
      <Input
        type="time"
        required
        value={weekly[key]}
        onChange={(event) => onChange({ ...weekly, [key]: event.target.value })}
      />
    </Field>
  );
  return (
    <>
      <FieldGroup label="Days" name="match.window.weekly.days">
        <Toggles
          options={DAYS}
          chosen={weekly.days}
          onChange={(days) => onChange({ ...weekly, days: days.toSorted() })}
        />
      </FieldGroup>
      <div className="grid grid-cols-2 items-start gap-3 max-sm:*:last:col-span-2 sm:grid-cols-[7.5rem_7.5rem_minmax(0,1fr)]">
        {time('Start', 'start')}
        {time('End', 'end', weekly.end <= weekly.start ? 'On the next day.' : undefined)}
        <Field label="Time zone" name="match.window.weekly.timeZone">
          <Select value={weekly.timeZone} onChange={(event) => onChange({ ...weekly, timeZone: event.target.value })}>
            {zones.map((zone) => (
              <option key={zone}>{zone}</option>
            ))}
          </Select>
        </Field>
      </div>
    </>
  );
}
