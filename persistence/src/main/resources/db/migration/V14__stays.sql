-- The associations of the stay that the ticks were derived with, a line for each. It is empty for an
-- association that was alone in its stay, and null for ticks from before there were stays.
alter table tuning add stay text;

-- Another association of the same stay differs from a time on. That is the largest bigint if only
-- the patient's stays or encounters may have changed.
create table stay_change (
  association_id bigint not null,
  from_us bigint not null,
  samples boolean not null,
  due_us bigint not null
);
create index on stay_change (association_id);

-- The other associations that gave samples to a study. They get the order when it is carried out, and
-- there it is passed on: no result of their own stands behind it.
alter table erasure
  add others bigint[] not null default '{}',
  add passed_on boolean not null default false;
