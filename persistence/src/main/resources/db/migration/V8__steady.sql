-- A device whose next batches may be appended with no look at whose they are. A node that holds the
-- token knows the answer; whatever could change the answer deletes the row.
create table steady (
  device_id text collate "C" primary key,
  patient_id text collate "C" not null,
  token bigint not null
);

-- Live chunks last a second. With the longer ones apart, finding those that reach into a span need
-- not pass over five minutes of short ones. Months that exist go without, since indexing them could
-- hold up an upgrade for hours.
create index on only chunk (device_id, signal, end_us) where end_us - start_us > 2000000;

-- Each batch rewrites these rows, and room on the page spares their indexes.
alter table association set (fillfactor = 50);
alter table sighting set (fillfactor = 50);
alter table derivation set (fillfactor = 50);
drop index sighting_bed_end_us_idx;
create index on sighting (bed) where bed is not null;

-- These lines are half hashes, and wait only for seconds: compressing them is wasted.
alter table unsealed alter lines set storage external;
