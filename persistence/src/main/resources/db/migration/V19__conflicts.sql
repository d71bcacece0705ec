-- Since when each present conflict between devices and admissions has been seen. A row is deleted
-- when its conflict ends.
create table conflict (
  name text collate "C" primary key,
  since_us bigint not null
);

-- Finds the cancelled admission that has left a bed's device without a patient.
create index on movement (bed, cancelled_us) where cancelled_us is not null;
