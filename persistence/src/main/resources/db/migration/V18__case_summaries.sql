-- The stay that each stored case summary was last made for. The digest is of its contents, and is
-- empty once it has been withdrawn. It is concluded once any of its versions has been final.
create table case_summary (
  id text collate "C" primary key,
  patient_id text collate "C" not null,
  association_ids bigint[] not null,
  start_us bigint not null,
  end_us bigint not null,
  simulated boolean not null,
  assumed_time boolean not null,
  digest text not null,
  concluded boolean not null
);
create index on case_summary (patient_id);

-- A patient's stays differ from a time on, in a way that may leave no new Observation behind.
create table summary_change (
  patient_id text collate "C" not null,
  from_us bigint not null
);

-- The patients whose summaries are to be looked at, and since when changes have waited for that.
-- It is null if the row only waits for a stay to be over. From corrected_us on, the changes are more
-- than the next results of a stay that goes on.
create table summary_due (
  patient_id text collate "C" primary key,
  from_us bigint not null,
  due_us bigint not null,
  waiting_since_us bigint,
  corrected_us bigint not null
);
create index on summary_due (due_us);

-- The one time up to which new versions of Observations and Patients have been noted as due.
create table summary_scan (
  until_us bigint not null
);

-- A stay that was over before this time gets no stored summary, unless it is given samples later.
alter table site add summaries_since_us bigint not null
  default cast(extract(epoch from now()) * 1000000 as bigint);
