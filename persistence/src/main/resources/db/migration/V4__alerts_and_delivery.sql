-- What tells this installation's results from another's, in the systems that they are forwarded to.
create table site (
  id uuid not null
);
insert into site values (gen_random_uuid());

-- The samples of an association from a time on have yet to be held against the alert rules.
create table watch (
  association_id bigint not null,
  from_us bigint not null,
  due_us bigint not null default cast(extract(epoch from clock_timestamp()) * 1000000 as bigint)
);
create index on watch (association_id);
create index on association (id) where not closed;
create index on sighting (id) where not closed;

-- An episode, whose Observation has the same id. An open one has the largest bigint as its end.
create table alert (
  id text collate "C" primary key,
  association_id bigint,
  track text collate "C" not null,
  start_us bigint not null,
  end_us bigint not null,
  settled_us bigint not null,
  audience text not null
);
create index on alert (association_id, settled_us);
create index on alert (track) where end_us = 9223372036854775807;

-- A subscription or a route. Writers only read this table, so no delivery ever holds one up.
create table outlet (
  id text collate "C" primary key,
  kind text not null,
  state text not null,
  criteria text not null,
  base text not null,
  headers text not null,
  heartbeat_us bigint not null,
  end_us bigint not null,
  revision bigint not null,
  last_number bigint not null default 0,
  sent_us bigint not null default 0,
  retry_us bigint not null default 0,
  failing_us bigint not null default 0,
  error text not null default '',
  holder uuid,
  held_until_us bigint not null default 0,
  token_sha256 text,
  token_until_us bigint not null default 0
);

-- An event gets its number once it is committed, so writers need not take turns.
create table outbox (
  id bigint generated always as identity primary key,
  outlet text collate "C" not null,
  number bigint,
  reference text collate "C" not null,
  version integer not null,
  created_us bigint not null default cast(extract(epoch from clock_timestamp()) * 1000000 as bigint),
  state text not null default 'waiting',
  reason text not null default ''
);
create index on outbox (outlet, number);
create index on outbox (outlet, number) where state = 'waiting';
create index on outbox (outlet, reference) where state in ('waiting', 'parked');
create index on outbox (outlet, id) where state = 'parked';

-- The results that a route has, or may have, delivered. The row is written before the first attempt.
create table forwarded (
  outlet text collate "C" not null,
  observation_id text collate "C" not null,
  slot text collate "C",
  first_version integer not null,
  sent_version integer not null default 0,
  primary key (outlet, observation_id)
);
create index on forwarded (outlet, slot) where slot is not null;
