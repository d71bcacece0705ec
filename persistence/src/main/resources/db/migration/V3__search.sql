-- The server fills the new columns of existing rows when it starts, since that takes reading FHIR.
create table search_index (
  version text not null
);

-- An Observation's own identifiers and references are hashed into keys. Its numbers are the value
-- and then each component's, in the slots that its concept describes.
alter table observation
  add keys bigint[],
  add numbers double precision[],
  add text_value text collate "C";
create index on observation using gin (keys) with (gin_pending_list_limit = 512) where keys is not null;
create index on observation (concept, start_us, seq);
create index on observation (start_us, seq);
create index on observation (updated_us, seq);
drop index observation_association_id_tick_idx;
create index on observation (association_id, tick) where association_id is not null;
drop index observation_device_id_start_us_seq_idx;
create index on observation (device_id, start_us, seq) where device_id is not null;

alter table concept_token
  drop constraint concept_token_pkey,
  add slot integer not null default 0,
  alter code type text collate "C";
create index on concept_token (concept);
create index on concept_token (parameter, left(code, 200));

-- The range of a date.
alter table resource_token
  add low_us bigint,
  add high_us bigint;
create index on resource (type, updated_us, seq);

-- A deletion is a version with an empty body.
create index on history (updated_us);

-- A bulk export is the versions that were current at a time. It is complete once every transaction
-- before the horizon has ended.
create table export (
  id uuid primary key,
  request text not null,
  types text not null,
  patients_only boolean not null,
  since_us bigint not null,
  until_us bigint not null,
  horizon xid8 not null
);
