-- How often an association has changed its patient, or has been claimed again after it was retired.
alter table association add moves integer not null default 0;

-- The moves that the worker has begun to follow, and the tick from which results may still be under
-- another patient. The tick is null once none are.
alter table derivation
  add moves integer not null default 0,
  add move_tick bigint;

-- The patients who have lost an association, and whom earlier versions of its results still name.
create table former_patient (
  patient_id text collate "C" primary key
);
