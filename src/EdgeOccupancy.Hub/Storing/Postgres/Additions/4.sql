-- Update bundles, in pieces of 1 MiB, for as long as nodes may ask for them.
create table edgeocc.bundles (
  hash text not null,
  piece integer not null,
  bytes bytea not null,
  added_utc timestamptz not null default now(),
  primary key (hash, piece)
);
-- They are compressed already, and only so can a part of a piece be read alone.
alter table edgeocc.bundles alter bytes set storage external;
