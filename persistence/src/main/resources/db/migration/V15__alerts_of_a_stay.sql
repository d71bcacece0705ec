-- Several rows of alert can make up one Observation, when several devices or entries show the same
-- episode. Each then has here the Observation that it would have been alone, as JSON.
create table alert_finding (
  id text collate "C" primary key references alert on delete cascade,
  alert_id text collate "C" not null,
  body text not null
);
create index on alert_finding (alert_id);

-- The patient's bed and the device's Location when the alert was last announced.
alter table alert add place text;

-- The vital signs that clients wrote, if they were recent enough to be watched.
create table written_vital (
  resource text collate "C" not null,
  version integer not null,
  patient_id text collate "C" not null,
  time_us bigint not null,
  quantity text not null,
  value double precision not null,
  primary key (resource, quantity)
);
create index on written_vital (patient_id, time_us);

-- A patient's values in a span have yet to be held against the rules that no one device decides.
-- The alerts of those rules are listed in cuff_alert.
create table stay_watch (
  patient_id text collate "C" not null,
  from_us bigint not null,
  until_us bigint not null,
  corrected boolean not null,
  due_us bigint not null default 0
);
create index on stay_watch (patient_id);
