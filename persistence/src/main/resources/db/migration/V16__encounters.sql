-- The encounter of a span of a patient's time has changed, and what is stored has yet to follow. A
-- row with an association is for its results, from a tick on. One without is for the patient's alerts
-- and entries.
create table relabelling (
  id bigint generated always as identity primary key,
  patient_id text collate "C" not null,
  association_id bigint,
  from_us bigint not null,
  until_us bigint not null,
  from_tick bigint not null default 0,
  due_us bigint not null default 0
);
create index on relabelling (association_id);

-- The Encounter that one of the server's own Observations names. It needs no index, since a search
-- goes by the encounter's patient and time. A client's reference stays among the keys.
alter table observation add encounter_id text collate "C";
