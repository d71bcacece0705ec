-- Every *_us column is Unix time in microseconds.

-- Samples: a partition per month. A row never changes, and only an erasure removes one.
create table chunk (
  device_id text collate "C" not null,
  signal text collate "C" not null,
  start_us bigint not null,
  end_us bigint not null,
  sha256 bytea not null,
  data bytea not null,
  primary key (device_id, signal, start_us, sha256)
) partition by range (start_us);

-- The batches that have been acknowledged, so that a repeat is known.
create table batch (
  stream uuid not null,
  sequence bigint not null,
  sha256 bytea not null,
  primary key (stream, sequence)
);

-- Gives a device's samples a patient, from the first of them to the last so far.
create table association (
  id bigint generated always as identity primary key,
  device_id text collate "C" not null,
  patient_id text collate "C" not null,
  start_us bigint not null,
  end_us bigint not null check (end_us > start_us),
  closed boolean not null,
  simulated boolean not null,
  assumed_time boolean not null,
  settings text not null,
  arrived_us bigint not null
);
create index on association (device_id, start_us);
create index on association (patient_id);

-- A hash of each signal of a recording, by which the same samples are known in another file.
create table recorded_signal (
  sha256 text collate "C" not null,
  association_id bigint not null references association,
  primary key (sha256, association_id)
);

-- How far an association has been derived. A worker holds the row's lock while it works, which is
-- why ingest never touches it and leaves a change instead.
create table derivation (
  association_id bigint primary key references association,
  next_tick bigint not null,
  floor_tick bigint not null,
  read_until_us bigint not null,
  wake_us bigint not null,
  due_us bigint,
  turn_us bigint not null,
  revision bigint not null,
  failure text
);
create index on derivation (due_us) where due_us is not null;

create table change (
  association_id bigint not null,
  from_us bigint not null,
  samples boolean not null
);
create index on change (association_id, from_us);

-- Raw data that a sleep study's settings say to erase. The row stays as the record of it.
create table erasure (
  association_id bigint not null references association,
  tick bigint not null,
  start_us bigint not null,
  end_us bigint not null,
  due_us bigint not null,
  done_us bigint,
  primary key (association_id, tick)
);
create index on erasure (due_us) where done_us is null;

-- A null is "as the site has it".
create table patient_setting (
  patient_id text collate "C" not null,
  key text collate "C" not null,
  clinician_value text,
  patient_value text,
  unlocked boolean,
  primary key (patient_id, key)
);

-- Cuff readings and events. One that came with a recording applies to that recording alone.
create table entry (
  resource text collate "C" primary key,
  version integer not null,
  patient_id text collate "C" not null,
  association_id bigint references association,
  time_us bigint not null,
  event text,
  systolic double precision,
  diastolic double precision,
  check ((event is null) = (systolic is not null and diastolic is not null))
);
create index on entry (patient_id, time_us);

-- The body is FHIR JSON as written or, for a derived result, the compact form that FHIR is made from.
create table observation (
  id text collate "C" primary key,
  seq bigint generated always as identity,
  version integer not null,
  updated_us bigint not null,
  status text not null,
  body text not null,
  patient_id text collate "C" not null,
  device_id text collate "C",
  metric_id text collate "C",
  concept bigint not null,
  start_us bigint not null,
  end_us bigint not null,
  association_id bigint,
  tick bigint
);
create index on observation (patient_id, concept, start_us, seq);
create index on observation (patient_id, start_us, seq);
create index on observation (device_id, start_us, seq);
create index on observation (association_id, tick);

-- The codings of a kind of Observation, held once rather than beside each of millions of rows.
create table concept_token (
  concept bigint not null,
  parameter text not null,
  system text not null,
  code text not null,
  primary key (parameter, code, system, concept)
);

create table resource (
  reference text collate "C" primary key,
  seq bigint generated always as identity,
  type text not null,
  version integer not null,
  updated_us bigint not null,
  body text not null
);
create index on resource (type, seq);

create table resource_token (
  reference text collate "C" not null,
  parameter text not null,
  system text not null,
  code text collate "C" not null
);
create index on resource_token (reference);
create index on resource_token (parameter, left(code, 200));

-- Every version that has been replaced, of Observations and other resources.
create table history (
  reference text collate "C" not null,
  version integer not null,
  updated_us bigint not null,
  status text not null,
  body text not null,
  primary key (reference, version)
);
