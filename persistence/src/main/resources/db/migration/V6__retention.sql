-- A month of samples that retention has dropped. The chain's notes of its chunks lie in the blocks
-- up to last_block, so samples that come for the same month later are held to their notes as ever.
create table expiry (
  start_us bigint not null,
  end_us bigint not null,
  last_block bigint not null,
  done_us bigint not null,
  days integer not null,
  primary key (start_us, last_block)
);

-- The chunks that began before expired_us are gone, so the ticks before expired_tick are final. Only
-- samples beyond resume_us, up to which the association had come by then, open later ticks again.
alter table derivation
  add expired_us bigint,
  add resume_us bigint,
  add expired_tick bigint not null default 0;
