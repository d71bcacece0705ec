-- A token's holder, or a SMART client with its public keys. A revoked name is never used again.
create table credential (
  name text collate "C" primary key,
  role text not null,
  scopes text not null,
  patient_id text not null,
  devices text not null,
  keys text not null,
  token_sha256 text unique,
  created_us bigint not null,
  revoked_us bigint not null default 0
);

create table access_token (
  sha256 text primary key,
  credential text collate "C" not null references credential,
  scopes text not null,
  until_us bigint not null
);

-- The client assertions that have been used, until they expire.
create table assertion (
  credential text collate "C" not null,
  jti_sha256 text not null,
  until_us bigint not null,
  primary key (credential, jti_sha256)
);

-- Who made each, as a name and for an outlet with their rights.
alter table outlet add owner text not null default '';
alter table export add owner text not null default '';
alter table assignment add made_by text not null default '';

-- A line for each change of who sent the samples: the time, the credential and the software, joined by tabs.
alter table sighting add carriers text not null default '';
create index on sighting (firmware) where firmware <> '';
create index on sighting (serial) where serial <> '';

-- All settings that differ from the defaults, with which an association was derived from a tick on.
create table tuning (
  association_id bigint not null,
  from_tick bigint not null,
  settings text not null,
  primary key (association_id, from_tick)
);

-- An AuditEvent is made from a row when it is read. What does not apply is empty.
create table audit (
  seq bigint generated always as identity primary key,
  time_us bigint not null,
  kind text not null,
  outcome text not null,
  agent text collate "C" not null,
  role text not null,
  address text not null,
  patient_id text collate "C" not null,
  entity text collate "C" not null,
  query text not null,
  detail text not null
);
create index on audit (time_us, seq);
create index on audit (patient_id, time_us, seq) where patient_id <> '';
create index on audit (agent, time_us, seq);

-- Each writer leaves a line for each chunk, result or audit row: its kind, its key and its hash.
-- The sealer moves the lines into blocks, so no writer waits for the chain.
create table unsealed (
  lines text not null
);

create table block (
  number bigint primary key,
  time_us bigint not null,
  lines bytea not null,
  sha256 text not null,
  checkpoint text not null
);
alter table block alter lines set storage external;
